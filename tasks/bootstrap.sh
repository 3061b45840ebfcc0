#!/usr/bin/env bash
# usage: tasks/bootstrap.sh TASK [ARGS...]
# Installs what is missing, then runs `deno task TASK ARGS...`. Messages go to standard error.
set -euo pipefail

DENO_VERSION=2.9.6
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools=$root/.tools

say() { echo "bootstrap: $*" >&2; }
fail() { say "$@" && exit 1; }
has() { command -v "$1" >/dev/null; }

is_new_enough() {
  local version
  version=$("$1" -v 2>/dev/null) || return 1
  [ "$(printf '%s\n' "$DENO_VERSION" "${version#deno }" | sort -V | head -n 1)" = "$DENO_VERSION" ]
}

find_deno() {
  is_new_enough deno && return
  # The package's own binary, not its launcher in .bin, which would start Node on every run.
  local folder=$tools/node_modules/deno
  if ! is_new_enough "$folder/deno"; then
    has npm || fail "install Deno $DENO_VERSION or later, or Node and npm so that it can be fetched"
    say "installing Deno $DENO_VERSION into .tools"
    npm install --prefix "$tools" --no-package-lock --no-audit --no-fund --silent \
      "deno@$DENO_VERSION" >&2 </dev/null
    # Puts the binary in place where npm is set not to run install scripts.
    node "$folder/bin.cjs" -v >/dev/null
  fi
  export PATH=$folder:$PATH
}

# usage: install_packages WHAT PACKAGE...
# Says why and fails where it may not install them, or cannot.
install_packages() {
  local what=$1 sudo=()
  shift
  if ! has apt-get; then
    say "found no $what, and can install only with apt-get"
    return 1
  fi
  if [ "$(id -u)" != 0 ]; then
    # With nobody there to type a password, sudo must not ask for one.
    if [ -t 2 ]; then sudo=(sudo); else sudo=(sudo -n); fi
    if ! has sudo || ! "${sudo[@]}" true 2>/dev/null </dev/null; then
      say "found no $what and may not install; as root, run: apt-get install $*"
      return 1
    fi
  fi
  say "found no $what; installing $*"
  local apt=(${sudo[@]+"${sudo[@]}"} env DEBIAN_FRONTEND=noninteractive apt-get -qq -y)
  # One unreachable source fails the update, though the others may have the packages.
  "${apt[@]}" update >&2 </dev/null || true
  "${apt[@]}" install --no-install-recommends "$@" >/dev/null </dev/null && return
  say "the installation failed; as root, try: apt-get install $*"
  return 1
}

# usage: has_adapter [BACKEND]
# An adapter's name does not tell Vulkan from OpenGL, so Deno is asked for one back end.
has_adapter() {
  env ${1:+"DENO_WEBGPU_BACKEND=$1"} deno eval --no-config \
    'Deno.exit(await navigator.gpu.requestAdapter() ? 0 : 1)' >/dev/null 2>&1 </dev/null
}

find_vulkan() {
  has_adapter vulkan && return
  install_packages "Vulkan driver" mesa-vulkan-drivers && has_adapter vulkan
}

circumstances() {
  echo "$HOSTNAME" "$EUID" "${DENO_WEBGPU_BACKEND:-any}" /usr/share/vulkan/icd.d/*
}

# Probing takes a moment, so the outcome is remembered for as long as the circumstances last.
find_adapter() {
  local stamp=$tools/adapter
  [ -e "$stamp" ] && [ "$(<"$stamp")" = "$(circumstances)" ] && return
  # Elsewhere the system brings its own driver, and a back end that the user chose stands.
  if [ "$(uname -s)" != Linux ] || [ "${DENO_WEBGPU_BACKEND:-vulkan}" != vulkan ]; then
    has_adapter || fail "found no WebGPU adapter; check your GPU's driver and DENO_WEBGPU_BACKEND"
  elif ! find_vulkan; then
    has_adapter ||
      fail "found no WebGPU adapter; install your GPU's Vulkan driver, or Mesa's software one (lavapipe)"
    say "going on with OpenGL"
  fi
  { mkdir -p "$tools" && circumstances >"$stamp"; } 2>/dev/null || true
}

find_redis() {
  has redis-server || install_packages Redis redis-server
}

# usage: find_quick_test_tools [ARGS...]
# Redis serves the queue's tests alone, so a run of other files goes without.
find_quick_test_tools() {
  local paths=() word
  for word in "$@"; do [[ $word == -* || ! -e $root/$word ]] || paths+=("$root/$word"); done
  grep -rqs --include='*_test.ts' "redisTest(" "${paths[@]:-$root/tests}" || return 0
  find_redis || say "the tests that need Redis are left out"
}

# usage: from_conda_forge FOLDER PACKAGE
from_conda_forge() {
  micromamba create --yes --quiet --prefix "$tools/$1" --override-channels \
    --channel conda-forge "$2" >/dev/null </dev/null || true
}

# Distributions' builds of Mesa are often years old, and conda-forge has the current one.
find_current_mesa() {
  [ "$(uname -s)" = Linux ] && [ -z "${KILN_CURRENT_MESA:-}" ] || return 0
  local manifest
  manifest=$tools/mesa/share/vulkan/icd.d/lvp_icd.$(uname -m).json
  if [ ! -e "$manifest" ] && has micromamba; then
    say "installing current Mesa into .tools"
    from_conda_forge mesa mesa-lavapipe
  fi
  if [ -e "$manifest" ]; then
    export KILN_CURRENT_MESA=$manifest
  else
    say "current Mesa is left out: it needs micromamba and conda-forge, or KILN_CURRENT_MESA"
  fi
}

# clang checks the translations for Metal. Those for Direct3D go to Microsoft's DXC, under Wine.
find_compilers() {
  has clang || install_packages clang clang || fail "the tests need clang"
  [ "$(uname -s) $(uname -m)" = "Linux x86_64" ] || return 0
  has wineserver || install_packages Wine wine wine64 || fail "the tests need Wine"
  has x86_64-w64-mingw32-gcc || install_packages MinGW gcc-mingw-w64-x86-64-win32 ||
    fail "the tests need MinGW's compiler for x86-64"
}

# The npm packages are tested on the PATH's Node, and on each that KILN_NODES lists.
find_newest_node() {
  [ -z "${KILN_NODES+set}" ] || return 0
  local node=$tools/newest-node/bin/node
  if [ ! -e "$node" ] && has micromamba; then
    say "installing the newest Node into .tools"
    from_conda_forge newest-node nodejs
  fi
  if [ -e "$node" ]; then
    export KILN_NODES=$node
  else
    say "the newest Node is left out: it needs micromamba and conda-forge, or KILN_NODES"
  fi
}

find_all_test_tools() {
  has node || install_packages Node nodejs || fail "the tests need Node 20.19 or later"
  has npm || install_packages npm npm || fail "the tests need npm"
  has git || install_packages git git || fail "the tests need git"
  has openssl || install_packages OpenSSL openssl || fail "the tests need OpenSSL"
  find_redis || fail "the tests need Redis 6.2 or later"
  [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
    install_packages Chromium chromium || fail "install Chromium, or name a build of Chrome in CHROMIUM"
  [ "$(uname -s)" != Linux ] || has_adapter gl ||
    install_packages "OpenGL driver" libegl1 libgl1-mesa-dri || say "the tests on OpenGL will fail"
  find_compilers
  find_current_mesa
  find_newest_node
}

if [ $# = 0 ] || [ "$1" = --help ] || [ "$1" = -h ]; then
  echo "Usage: tasks/bootstrap.sh TASK [ARGS...]"
  echo "Installs Deno and a Vulkan driver if they are missing, and runs the task."
  echo "Tasks: $(sed -n 's/^    "\(.*\)": {$/\1/p' "$root/deno.json" | grep -vx rules | xargs)"
  exit $(($# == 0 ? 2 : 0))
fi
grep -qF "    \"$1\": {" "$root/deno.json" || { say "there is no task \"$1\"; see --help" && exit 2; }

find_deno
case $1 in check | docs | docs:api | pack | web) ;; *) find_adapter ;; esac
case $1 in
  test | test:jsr) find_quick_test_tools "${@:2}" ;;
  test:all) find_all_test_tools ;;
  chaos) find_redis || fail "it needs Redis 6.2 or later" ;;
esac
INIT_CWD=$PWD exec deno task --quiet --config "$root/deno.json" "$@"
