repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and mypy, as in CI
        entry: .ci/lint
        language: script
        pass_filenames: false
        files: \.(py|toml|md)$|^strandline$|^tests/run$
