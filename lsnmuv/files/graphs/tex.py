"""A name as TeX that pdfLaTeX takes with no package."""

import re
import unicodedata

_TEXT = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
}
# LaTeX's own reading of UTF-8 has these in its default fonts.
_KNOWN = set("ßæÆœŒøØłŁıȷ¡¿£§¶©®™°µ±×÷·€¥‰†…–—“”\u2018\u2019")
_ACCENTS = {
    unicodedata.lookup(f"COMBINING {name}"): command
    for name, command in {
        "GRAVE ACCENT": "`",
        "ACUTE ACCENT": "'",
        "CIRCUMFLEX ACCENT": "^",
        "TILDE": "~",
        "MACRON": "=",
        "BREVE": "u",
        "DOT ABOVE": ".",
        "DIAERESIS": '"',
        "RING ABOVE": "r",
        "DOUBLE ACUTE ACCENT": "H",
        "CARON": "v",
        "DOT BELOW": "d",
        "CEDILLA": "c",
    }.items()
}
# Each sign with its command. A Greek capital that looks Latin has none.
_MATHS = r"""
    ≥\geq ≤\leq ≠\neq ≈\approx ≡\equiv ∞\infty ∂\partial ∇\nabla ∑\Sigma ∏\Pi √\surd ∈\in ∩\cap
    ∪\cup ⊥\perp ∝\propto ∼\sim →\to ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ∆\Delta
    ′' ℓ\ell −- α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta
    ϑ\vartheta ι\iota κ\kappa λ\lambda μ\mu ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma τ\tau
    υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi
    Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX
"""  # noqa: RUF001
_SYMBOLS = {word[0]: rf"\ensuremath{{{word[1:]}}}" for word in _MATHS.split()}


def to_tex(name: str) -> str:
    """A letter that pdfLaTeX has no font for shows as its number, and as itself in LuaLaTeX."""
    return "".join(_letter(letter) or _by_engine(letter) for letter in _letters(name))


def lacking_letters(name: str) -> list[str]:
    return [letter for letter in _letters(name) if not _letter(letter)]


def _letters(name: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]", " ", unicodedata.normalize("NFC", name))


def _letter(letter: str) -> str | None:
    if letter.isascii() or letter in _KNOWN:
        return _TEXT.get(letter, letter)
    if letter in _SYMBOLS:
        return _SYMBOLS[letter]
    tag, *codes = unicodedata.decomposition(letter).split() or [""]
    if tag in ("<super>", "<sub>") and (inner := _letter(chr(int(codes[0], 16)))) and not codes[1:]:
        return rf"\text{tag[1:-1]}script{{{inner}}}"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if marks and base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = rf"\{_ACCENTS[mark]}{{{base}}}"
        return base
    return None


def _by_engine(letter: str) -> str:
    return rf"\ifdefined\Umathchar {letter}\else\fbox{{\tiny {ord(letter):04X}}}\fi{{}}"
