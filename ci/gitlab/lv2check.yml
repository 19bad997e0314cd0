# A job to extend. docs/ci.md shows how.
#
# It sets no variables of its own, since a job's would override the pipeline's. It reads these:
#   LV2CHECK_BUNDLES       Bundles, or folders of them, separated by spaces
#   LV2CHECK_SOUND         A folder that lv2check record has filled, if lv2check.toml does not name it
#   LV2CHECK_UI            Whether each UI is used too, on a display of its own; false by default
#   LV2CHECK_OPTIONS       Further arguments
#   LV2CHECK_ARCHIVE       The URL or path of an lv2check archive to use
#   LV2CHECK_SHA256        Its checksum, if there is no SHA256SUMS beside it
#   LV2CHECK_REPOSITORY    Where to get lv2check from, if there is no archive and the image does not have it
#   LV2CHECK_REF           Its tag or branch; main by default
#   LV2CHECK_KEEPS_CORPUS  Whether the search goes on from what it learnt in earlier runs; true by default
.lv2check:
  # It has to be as new as the system that built the plugin.
  image: debian:13
  cache:
    key: lv2check-$CI_JOB_NAME_SLUG
    paths: [.lv2check-cache]
    when: always
  script:
    - |
      : "${LV2CHECK_REF:=main}" "${LV2CHECK_KEEPS_CORPUS:=true}"
      needs() { command -v "$1" >/dev/null || { apt-get update -qq && apt-get install -y -qq "$2" ca-certificates; }; }
      get() { case $1 in *://*) needs curl curl && curl -fsSL --retry 3 -o "$2" --url "$1" ;; *) cp -- "$1" "$2" ;; esac; }
      tools=$(mktemp -d)
      if [ -n "$LV2CHECK_ARCHIVE" ]; then
        name=${LV2CHECK_ARCHIVE##*/}
        get "$LV2CHECK_ARCHIVE" "$tools/$name"
        if [ -n "$LV2CHECK_SHA256" ]; then
          echo "$LV2CHECK_SHA256  $name" >"$tools/SHA256SUMS"
        else
          get "${LV2CHECK_ARCHIVE%"$name"}SHA256SUMS" "$tools/SHA256SUMS"
        fi
        (cd "$tools" && sha256sum --check --ignore-missing SHA256SUMS) || exit 2
        needs xz xz-utils
        tar -xf "$tools/$name" -C "$tools" --strip-components 1
        PATH=$tools/bin:$PATH
      elif ! command -v lv2check >/dev/null; then
        needs git git
        project=${LV2CHECK_REPOSITORY%.git}
        login=
        case $project in
        "${CI_SERVER_URL:-none}"/*) # Only the job's own server gets its token.
          login='!f() { echo username=gitlab-ci-token; echo "password=$CI_JOB_TOKEN"; }; f'
          id=$(echo "${project#"$CI_SERVER_URL"/}" | sed 's,/,%2F,g')
          export LV2CHECK_RELEASE="$CI_API_V4_URL/projects/$id/releases/$LV2CHECK_REF/downloads"
          ;;
        *) export LV2CHECK_RELEASE="$project/-/releases/$LV2CHECK_REF/downloads $project/releases/download/$LV2CHECK_REF" ;;
        esac
        git ${login:+-c "credential.$CI_SERVER_URL.helper=$login"} clone --quiet --depth 1 --branch "$LV2CHECK_REF" "$LV2CHECK_REPOSITORY" "$tools"
        if [ -e "$tools/ci/obtain" ]; then
          folder=$("$tools/ci/obtain" .lv2check-cache/program)
          PATH=$folder:$PATH
        else # Before 0.2.0 there were no archives.
          "$tools/ci/install"
        fi
      fi
    - mkdir -p lv2check-reports
    - |
      if [ "$LV2CHECK_UI" = true ]; then
        packages="xvfb libgl1-mesa-dri fonts-dejavu-core libsuil-0-0"
        if command -v dpkg >/dev/null && ! dpkg --status $packages >/dev/null 2>&1; then
          apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages
        fi
        LV2CHECK_OPTIONS="--ui $LV2CHECK_OPTIONS"
      fi
    - |
      # A corpus that the options name is the user's to keep. An installed lv2check may be too old to have one.
      case "$LV2CHECK_KEEPS_CORPUS $LV2CHECK_OPTIONS" in
      *" --corpus"*) ;;
      true\ *) case $(lv2check --help) in *--corpus*) LV2CHECK_OPTIONS="--corpus .lv2check-cache/corpus $LV2CHECK_OPTIONS" ;; esac ;;
      esac
    - >
      lv2check --report lv2check-reports/report.json --report lv2check-reports/report.xml
      --report lv2check-reports/report.html ${LV2CHECK_SOUND:+"--sound=$LV2CHECK_SOUND"} $LV2CHECK_OPTIONS -- $LV2CHECK_BUNDLES
  artifacts:
    when: always
    paths: [lv2check-reports]
    reports:
      junit: lv2check-reports/report.xml
