# Shared by the scripts in this folder. Source it.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${LV2CHECK_BUILD:-$root/build}
library_packages=(lv2-dev libserd-dev libsord-dev libsratom-dev liblilv-dev libdw-dev libelf-dev libseccomp-dev libfmt-dev
  libcli11-dev nlohmann-json3-dev libre2-dev libexpat1-dev libtomlplusplus-dev libcapstone-dev libx11-dev
  libxcb1-dev libpng-dev libkissfft-dev libogg-dev libsndfile1-dev nettle-dev)
# What it takes to build the runners for ARM plugins, and to start them.
# shellcheck disable=SC2034 # It is for the caller.
arm_packages=(g++-aarch64-linux-gnu g++-arm-linux-gnueabihf qemu-user)
# What --ui takes: a display, OpenGL in software, a font, and suil for the UIs of toolkits.
# shellcheck disable=SC2034 # It is for the caller.
ui_packages=(xvfb libgl1-mesa-dri fonts-dejavu-core libsuil-0-0)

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

# Unpacks packages for another architecture, with all that they need: make_sysroot ARCHITECTURE FOLDER PACKAGE...
# apt keeps its lists apart, so this machine's own set-up does not change.
make_sysroot() {
  local state=$2.apt file
  local apt=(apt-get -qq -o APT::Architecture="$1" -o APT::Architectures="$1" -o Dir::State="$state"
    -o Dir::State::status="$state/status" -o Dir::Cache="$state" -o Dir::Cache::archives="$state/archives"
    -o APT::Sandbox::User="$(id -un)")
  mkdir -p "$state"/{lists/partial,archives/partial,root}
  touch "$state/status"
  quietly "${apt[@]}" update
  quietly "${apt[@]}" install --download-only --yes --no-install-recommends "${@:3}"
  for file in "$state"/archives/*.deb; do
    dpkg-deb --extract "$file" "$state/root"
  done
  # An absolute link would lead to this machine's files.
  while IFS= read -r file; do
    ln --symbolic --relative --force --no-dereference "$state/root$(readlink "$file")" "$file"
  done < <(find "$state/root" -type l -lname '/*')
  mv "$state/root" "$2"
  rm -rf "$state"
}

# Installs what the build needs and configures it, passing any arguments on to CMake.
configure() {
  local packages=(g++ cmake ninja-build pkg-config "${library_packages[@]}")
  [[ ${CXX:-} != clang++ ]] || packages+=(clang)
  [[ $* != *-DLV2CHECK_TESTS=ON* ]] || packages+=(libgl-dev libgtest-dev libvalijson-dev)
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

# Runs a GoogleTest program once on each core, each time with its share of the tests. Variables may come first.
run_in_shards() {
  seq 0 $(($(nproc) - 1)) |
    xargs --max-procs "$(nproc)" -I{} env GTEST_TOTAL_SHARDS="$(nproc)" GTEST_SHARD_INDEX={} "$@"
}

# Prints a checksum of all that goes into the program.
source_checksum() {
  (cd "$root" && find CMakeLists.txt bundles checks ci reports validator -type f -print0 | LC_ALL=C sort -z |
    xargs -0 sha256sum | sha256sum | cut -d ' ' -f 1)
}

# Installs the corpus of real plugins, and lists its bundles in the array `corpus`.
find_corpus() {
  local packages
  mapfile -t packages <"$root/ci/corpus-packages.txt"
  install_packages "${packages[@]}"
  # shellcheck disable=SC2034 # It is for the caller.
  mapfile -t corpus < <(dpkg-query -L "${packages[@]}" | sed -n 's|/manifest\.ttl$||p' | LC_ALL=C sort -u)
}

package_source() {
  quietly apt-get update -qq
  # shellcheck disable=SC2016 # The variable is apt's.
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}
