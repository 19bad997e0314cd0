# Shared by the scripts in this folder. Source it.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${LV2CHECK_BUILD:-$root/build}

# Runs a command, and shows what it printed only if it fails.
quietly() {
  local output status=0
  output=$("$@" 2>&1) || status=$?
  ((status == 0)) || echo "$output" >&2
  return "$status"
}

# Installs those of the given Debian packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian; make sure that the equivalents of these are installed: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  quietly "${as_root[@]}" apt-get update -qq || return
  quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Installs what the build needs and configures it, passing any arguments on to CMake.
configure() {
  local packages=(g++ cmake ninja-build pkg-config lv2-dev libserd-dev libsord-dev libsratom-dev liblilv-dev libdw-dev
    libelf-dev libseccomp-dev libfmt-dev libcli11-dev nlohmann-json3-dev libre2-dev libexpat1-dev libtomlplusplus-dev
    libcapstone-dev libx11-dev)
  [[ ${CXX:-} != clang++ ]] || packages+=(clang)
  [[ $* != *-DLV2CHECK_TESTS=ON* ]] || packages+=(libgtest-dev libvalijson-dev)
  install_packages "${packages[@]}"
  local generator=(-G Ninja)
  [[ ! -f $build/CMakeCache.txt ]] || generator=()
  # Most of the time goes into headers, which a unity build reads once for a dozen files.
  quietly cmake -S "$root" -B "$build" "${generator[@]}" -DCMAKE_UNITY_BUILD="${LV2CHECK_UNITY:-ON}" "$@"
}

# Turns the build tool's line for each step into one line, which a terminal updates. The compiler's words pass through.
show_progress() {
  local line count has_begun=
  while IFS= read -r line; do
    if [[ $line =~ ^\[[\ 0-9/%]+\] ]]; then
      count=${BASH_REMATCH[0]}
      [[ $line != *Re-checking* ]] || continue
      if [[ -t 2 ]]; then
        printf '\rBuilding lv2check %s\e[K' "$count"
      elif [[ ! $has_begun ]]; then
        echo "Building lv2check"
      fi
      has_begun=yes
    elif [[ $line != "ninja: no work to do." ]]; then
      echo "$line"
    fi
  done
  [[ ! -t 2 ]] || printf '\r\e[K'
} >&2

# Builds the given targets. Standard output is left to the caller.
build_targets() {
  cmake --build "$build" --parallel "$(nproc)" --target "$@" 2>&1 | show_progress
}

# Installs the corpus of real plugins, and lists its bundles in the array `corpus`.
find_corpus() {
  local packages
  mapfile -t packages <"$root/ci/corpus-packages.txt"
  install_packages "${packages[@]}"
  # shellcheck disable=SC2034 # It is for the caller.
  mapfile -t corpus < <(dpkg-query -L "${packages[@]}" | sed -n 's|/manifest\.ttl$||p' | LC_ALL=C sort -u)
}
