#!/usr/bin/env bash
# Rewrites the lock files from fresh installs: names and versions only, and no index.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

pins() {
    "$scratch/bin/pip" install --quiet "$1"
    "$scratch/bin/pip" list --format freeze --exclude puck-pf --exclude pip
}

.venv/bin/python -m venv "$scratch"
pins ".[fenicsx,notebooks]" > "$scratch/run"
pins ".[fenicsx,notebooks,dev]" | grep -vxFf "$scratch/run" > requirements-dev.lock
cp "$scratch/run" requirements.lock
