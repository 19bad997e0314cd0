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
  sound:
    description: A folder that lv2check record has filled. Empty leaves it to lv2check.toml.
    default: ""
  ui:
    description: Whether each UI is used too, on a display of its own. What that needs is installed if it is missing.
    default: "false"
  options:
    description: Further arguments, separated by spaces
    default: ""
  report-folder:
    description: Where to write the reports
    default: lv2check-reports
  archive:
    description: The URL or path of an lv2check archive to use. Empty takes the one published for this tag, or builds one.
    default: ""
  sha256:
    description: The archive's checksum. Empty takes it from the SHA256SUMS beside the archive.
    default: ""
  keep-corpus:
    description: Whether the search goes on from what it learnt in earlier runs
    default: "true"
outputs:
  exit-status:
    description: 0 passed, 1 failed, 2 could not do the job
    value: ${{ steps.check.outputs.exit-status }}
runs:
  using: composite
  steps:
    - name: Name the caches
      id: caches
      shell: bash
      run: '"$GITHUB_ACTION_PATH/cache-keys" >>"$GITHUB_OUTPUT"'
      env:
        LV2CHECK_ARCHIVE: ${{ inputs.archive }}
        LV2CHECK_SHA256: ${{ inputs.sha256 }}
        LV2CHECK_BUNDLES: ${{ inputs.bundles }}
        LV2CHECK_LEG: ${{ toJSON(matrix) }}
    - name: Restore lv2check
      id: program
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/lv2check
        key: ${{ steps.caches.outputs.program }}
    - name: Get lv2check
      id: obtain
      shell: bash
      run: |
        folder=$("$GITHUB_ACTION_PATH/../obtain" "$RUNNER_TEMP/lv2check")
        if [[ $folder -ef $RUNNER_TEMP/lv2check/bin ]]; then
          echo "$folder" >>"$GITHUB_PATH"
          echo "is-own=true" >>"$GITHUB_OUTPUT"
        fi
      env:
        LV2CHECK_ARCHIVE: ${{ inputs.archive }}
        LV2CHECK_SHA256: ${{ inputs.sha256 }}
        LV2CHECK_RELEASE: ${{ github.server_url }}/${{ github.action_repository }}/releases/download/${{ github.action_ref }}
    # Each cache is saved in a step of its own, since the end of a job that fails saves none.
    - name: Keep lv2check
      if: steps.program.outputs.cache-hit != 'true' && steps.obtain.outputs.is-own == 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/lv2check
        key: ${{ steps.caches.outputs.program }}
    - name: Restore the corpus
      if: inputs.keep-corpus == 'true'
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/lv2check-corpus
        key: ${{ steps.caches.outputs.corpus }}${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: ${{ steps.caches.outputs.corpus }}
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
        LV2CHECK_SOUND: ${{ inputs.sound }}
        LV2CHECK_UI: ${{ inputs.ui }}
        LV2CHECK_OPTIONS: ${{ inputs.options }}
        LV2CHECK_REPORTS: ${{ inputs.report-folder }}
        LV2CHECK_KEEPS_CORPUS: ${{ inputs.keep-corpus }}
    - name: Keep the corpus
      if: ${{ !cancelled() && steps.check.outputs.has-corpus == 'true' }}
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/lv2check-corpus
        key: ${{ steps.caches.outputs.corpus }}${{ github.run_id }}-${{ github.run_attempt }}
