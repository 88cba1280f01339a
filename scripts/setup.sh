#!/usr/bin/env bash
# Installs the system libraries and the locked environment into .venv. Does nothing twice.
# With --browser, it also installs Chromium, which only the slow test of the report needs.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() { echo "error: $*" >&2; exit 1; }

apt_install() {
    local missing=() package root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        if command -v sudo >/dev/null && { sudo -n true 2>/dev/null || [ -t 0 ]; }; then
            root=(sudo)
        else
            fail "system packages are missing. Run: sudo apt-get install ${missing[*]}"
        fi
    fi
    echo "Installing ${missing[*]}"
    "${root[@]}" apt-get update -qq || echo "warning: some package lists could not be updated" >&2
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

suits() { "$1" -c 'import sys; sys.exit(not (3, 12) <= sys.version_info[:2] <= (3, 14))' 2>/dev/null; }

find_python() {
    local python
    for python in ${PYTHON:-} python3 python3.12 python3.13 python3.14 \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[234]*/bin/python; do
        if suits "$python"; then "$python" -c 'import sys; print(sys.executable)'; return; fi
    done
    if command -v uv >/dev/null; then
        uv python find --system 3.12 2>/dev/null && return
        uv python install 3.12 >&2 && uv python find --system 3.12 && return
    fi
    fail "Python 3.12, 3.13 or 3.14 is needed. Install one, or uv, or set PYTHON to its path."
}

[ "$(uname -sm)" = "Linux x86_64" ] || fail "the DOLFINx wheel is for Linux on x86-64. Use environment.yml or the Dockerfile."

mapfile -t packages < scripts/system-packages.txt
if [ "${1:-}" = --browser ] && ! command -v chromium chromium-browser >/dev/null; then
    packages+=(chromium)
fi
if command -v apt-get >/dev/null; then
    apt_install "${packages[@]}"
else
    echo "warning: no apt-get here. Install your system's equivalents of: ${packages[*]}" >&2
fi

wanted=$({ pwd; cat requirements.lock requirements-dev.lock pyproject.toml; } | sha256sum)
if [ "$(cat .venv/installed 2>/dev/null)" = "$wanted" ]; then exit 0; fi

if ! { suits .venv/bin/python && .venv/bin/pip --version >/dev/null 2>&1; }; then
    python=$(find_python)
    if [[ $python == /usr/bin/* ]] && command -v apt-get >/dev/null; then
        name=$(basename "$(readlink -f "$python")")  # Debian ships venv and the headers apart
        apt_install "$name-venv" "$name-dev"
    fi
    "$python" -m venv --clear .venv
fi
echo "Installing the locked environment into .venv; this takes a few minutes"
.venv/bin/pip install --quiet --no-deps -r requirements.lock -r requirements-dev.lock
.venv/bin/pip install --quiet --no-deps --no-build-isolation --editable .
echo "$wanted" > .venv/installed
