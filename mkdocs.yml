site_name: lsnmuv
site_description: Causal discovery with hidden variables under location-scale noise
site_dir: build/site
use_directory_urls: false
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, lsnmuv, oracle, proofs_checks]

# docs/hooks.py writes index.md, options.md and the pages under api/.
nav:
  - Start here:
      - Overview: index.md
      - tutorial.md
      - method.md
      - glossary.md
  - How to:
      - tables.md
      - falsify.md
      - conjectures.md
      - proofs.md
      - identification.md
      - long-jobs.md
  - Results:
      - results.md
      - functions.md
      - calibration.md
      - accuracy.md
      - study.md
  - Reference:
      - commands.md
      - options.md
      - files.md
      - model.md
      - independence.md
      - paper-map.md
      - architecture.md
  - Python API:
      - api/lsnmuv.md
      - api/lsnmuv.search.md
      - api/lsnmuv.graph.md
      - api/lsnmuv.files.md
      - api/lsnmuv.files.drawing.md
      - api/lsnmuv.simulation.md
      - api/lsnmuv.experiment.md
      - api/lsnmuv.parallel.md
      - api/oracle.md
      - api/proofs_checks.md
      - api/proofs_checks.calibration.md
      - api/proofs_checks.functions.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the default fonts come from the network
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors of plain Markdown viewers, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options:
              warn_missing_types: false
              warn_unknown_params: false # one entry may describe several arguments
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
