site_name: dpev
strict: true
use_directory_urls: false  # so that the site opens from a folder
exclude_docs: tools/
hooks: [docs/tools/pages.py]

theme:
  name: material
  font: false  # it would be fetched
  features: [content.code.copy, navigation.tabs, navigation.footer]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences, toc: {permalink: true}]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members_order: source
            merge_init_into_class: true
            filters: ["!^_"]

nav:
  - Start:
      - index.md
      - tutorial.md
  - Guides:
      - recommend.md
      - calibration.md
      - own-data.md
      - tariffs.md
      - bills.md
      - scenarios.md
      - sweeps.md
      - reports.md
      - policies.md
      - gymnasium.md
      - dundee.md
  - Explanations:
      - model.md
      - simulation.md
      - rolling.md
      - price-boards.md
      - solving.md
      - search.md
      - formulations.md
      - paper.md
      - performance.md
      - code-map.md
  - Notebooks:
      - notebooks/simulated-day.md
      - notebooks/choosing-k.md
      - notebooks/battery-against-k.md
      - notebooks/own-policy.md
      - notebooks/paper-methods.md
      - notebooks/own-log.md
      - notebooks/calibration.md
      - notebooks/recommendation.md
  - Reference:
      - commands.md
      - scenario-keys.md
      - results.md
      - instance-files.md
      - api.md
      - Python:
          - reference/scenarios.md
          - reference/scenarios.readers.md
          - reference/scenarios.study.md
          - reference/simulator.md
          - reference/simulator.plots.md
          - reference/simulator.environment.md
          - reference/agents.md
          - reference/agents.policies.md
          - reference/agents.pricing.md
