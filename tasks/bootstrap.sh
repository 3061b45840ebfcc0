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

# usage: install_packages WHAT ADVICE PACKAGE...
install_packages() {
  local what=$1 advice=$2 sudo=()
  shift 2
  has apt-get && [ -e /etc/debian_version ] || fail "found no $what; $advice"
  if [ "$(id -u)" != 0 ]; then
    has sudo || fail "found no $what; as root, run: apt-get install $*"
    sudo=(sudo)
  fi
  say "found no $what; installing $*"
  local apt=(${sudo[@]+"${sudo[@]}"} env DEBIAN_FRONTEND=noninteractive apt-get -qq -y)
  "${apt[@]}" update >&2 </dev/null
  "${apt[@]}" install --no-install-recommends "$@" >/dev/null </dev/null
}

has_adapter() {
  deno eval --no-config 'Deno.exit(await navigator.gpu.requestAdapter() ? 0 : 1)' >/dev/null 2>&1 </dev/null
}

# Probing takes a moment, so success is remembered for as long as the Vulkan drivers stay the same.
find_adapter() {
  local stamp=$tools/adapter drivers
  drivers="$HOSTNAME $(echo /usr/share/vulkan/icd.d/*)"
  [ -e "$stamp" ] && [ "$(<"$stamp")" = "$drivers" ] && return
  if ! has_adapter; then
    install_packages "WebGPU adapter" \
      "install your GPU's Vulkan driver, or Mesa's software one (lavapipe)" mesa-vulkan-drivers
    has_adapter || fail "there is still no WebGPU adapter; vulkaninfo may say why"
  fi
  { mkdir -p "$tools" && echo "$HOSTNAME $(echo /usr/share/vulkan/icd.d/*)" >"$stamp"; } 2>/dev/null || true
}

find_test_tools() {
  has node || install_packages Node "install Node 18 or later, which runs the peers" nodejs
  has git || install_packages git "install it" git
  has openssl || install_packages OpenSSL "install it" openssl
  has redis-server || install_packages redis-server "install Redis 6.2 or later" redis-server
  [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
    install_packages Chromium "install it, or name a build of Chrome in CHROMIUM" chromium
}

if [ $# = 0 ] || [ "$1" = --help ] || [ "$1" = -h ]; then
  echo "Usage: tasks/bootstrap.sh TASK [ARGS...]"
  echo "Installs Deno and a WebGPU adapter if they are missing, and runs the task."
  echo "Tasks: $(sed -n 's/^    "\(.*\)": {$/\1/p' "$root/deno.json" | grep -vx rules | xargs)"
  exit $(($# == 0 ? 2 : 0))
fi
grep -qF "    \"$1\": {" "$root/deno.json" || { say "there is no task \"$1\"; see --help" && exit 2; }

find_deno
[ "$1" = check ] || find_adapter
case $1 in test | test:*) find_test_tools ;; esac
INIT_CWD=$PWD exec deno task --quiet --config "$root/deno.json" "$@"
