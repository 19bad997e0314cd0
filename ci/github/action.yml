name: lv2check
description: Check LV2 audio plugins against the specification
inputs:
  bundles:
    description: Bundles, or folders of them, one on each line
    required: true
  level:
    description: quick, normal or deep. Empty leaves it to lv2check.toml.
    default: ""
  strict:
    description: Whether warnings fail too
    default: "false"
  baseline:
    description: A JSON report whose findings do not count
    default: ""
  options:
    description: Further arguments, separated by spaces
    default: ""
  report-folder:
    description: Where to write the reports
    default: lv2check-reports
outputs:
  exit-status:
    description: 0 passed, 1 failed, 2 could not do the job
    value: ${{ steps.check.outputs.exit-status }}
runs:
  using: composite
  steps:
    - name: Build lv2check, unless it is installed
      shell: bash
      run: |
        if ! command -v lv2check >/dev/null; then
          "$GITHUB_ACTION_PATH/../install" "$RUNNER_TEMP/lv2check"
          echo "$RUNNER_TEMP/lv2check/bin" >>"$GITHUB_PATH"
        fi
    - name: Check
      id: check
      shell: bash
      run: '"$GITHUB_ACTION_PATH/check"'
      # Inputs reach the script as variables, so that none is ever read as shell code.
      env:
        LV2CHECK_BUNDLES: ${{ inputs.bundles }}
        LV2CHECK_LEVEL: ${{ inputs.level }}
        LV2CHECK_STRICT: ${{ inputs.strict }}
        LV2CHECK_BASELINE: ${{ inputs.baseline }}
        LV2CHECK_OPTIONS: ${{ inputs.options }}
        LV2CHECK_REPORTS: ${{ inputs.report-folder }}
