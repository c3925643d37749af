"""Two solvers recheck the SMT-LIB files of a proof."""

import cvc5
import z3

# Matching alone misses instances that the proofs need.
CVC5_OPTIONS = {"enum-inst": "true", "rlimit-per": "3000000"}


def cvc5_says(file):
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    for option, value in CVC5_OPTIONS.items():
        solver.setOption(option, value)
    parser, said = cvc5.InputParser(solver, symbols), ""
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(file))
    while not (command := parser.nextCommand()).isNull():
        said += command.invoke(solver, symbols)
    return said.strip()


def z3_says(file):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), file.read_text()).strip()


def unconfirmed(folder):
    files = sorted(folder.iterdir())
    assert files
    return [file.name for file in files if {z3_says(file), cvc5_says(file)} != {"unsat"}]
