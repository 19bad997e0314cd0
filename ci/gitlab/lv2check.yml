# A job to extend. docs/ci.md shows how.
.lv2check:
  image: debian:12
  variables:
    LV2CHECK_BUNDLES: "" # Bundles, or folders of them, separated by spaces
    LV2CHECK_OPTIONS: ""
    LV2CHECK_REPOSITORY: "" # Where to get lv2check from, if the image does not have it
    LV2CHECK_REF: main
  script:
    - |
      if ! command -v lv2check >/dev/null; then
        apt-get update -qq && apt-get install -y -qq git
        git clone --depth 1 --branch "$LV2CHECK_REF" "$LV2CHECK_REPOSITORY" /tmp/lv2check
        /tmp/lv2check/ci/install
      fi
    - mkdir -p lv2check-reports
    - >
      lv2check --report lv2check-reports/report.json --report lv2check-reports/report.xml
      --report lv2check-reports/report.html $LV2CHECK_OPTIONS -- $LV2CHECK_BUNDLES
  artifacts:
    when: always
    paths: [lv2check-reports]
    reports:
      junit: lv2check-reports/report.xml
