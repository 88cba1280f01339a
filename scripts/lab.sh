#!/bin/sh
# The image's `lab` command: JupyterLab, with a copy of the demos in the working folder.
# It listens on all of the container's addresses, so publish it on the host's loopback only.
set -eu
[ -e demos ] || cp -r /opt/puck-pf/demos demos
exec jupyter lab --ip=0.0.0.0 --port=8888 --no-browser --allow-root "$@"
