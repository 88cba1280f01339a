# puck-pf with DOLFINx, MPI and JupyterLab. docs/docker.md has the commands.
ARG BASE=debian:13-slim
# hadolint ignore=DL3006
FROM ${BASE}

COPY scripts/system-packages.txt /opt/puck-pf/
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive xargs -a /opt/puck-pf/system-packages.txt \
        apt-get install -y --no-install-recommends ca-certificates python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/*

# Any --user has to work, with no entry in /etc/passwd and no home: hence USER and HOME.
ENV PATH=/opt/venv/bin:$PATH \
    USER=puck \
    HOME=/tmp \
    LANG=C.UTF-8 \
    OPENBLAS_NUM_THREADS=1 \
    PUCK_PF_CACHE=/opt/puck-pf/forms \
    MPLCONFIGDIR=/opt/puck-pf/matplotlib

COPY requirements.lock /opt/puck-pf/
RUN python3 -m venv /opt/venv \
    && pip install --no-cache-dir --no-deps -r /opt/puck-pf/requirements.lock

# The forms are compiled here, once. The check draws a picture, and so lists the fonts.
COPY . /tmp/source
RUN pip install --no-cache-dir --no-deps --no-build-isolation /tmp/source \
    && cp -r /tmp/source/demos /opt/puck-pf/demos \
    && install /tmp/source/scripts/lab.sh /usr/local/bin/lab \
    && python -m puck_pf.solver.precompile \
    && puck-pf check /tmp/source/puck_pf/case/examples/element.toml --plot /tmp/mesh.png \
    && find /tmp -mindepth 1 -delete \
    && useradd --uid 1000 --no-create-home puck \
    && install -d -m 1777 /job \
    && chmod -R a+rX /opt/puck-pf \
    && chmod 1777 "$MPLCONFIGDIR"

USER 1000
WORKDIR /job
EXPOSE 8888
CMD ["puck-pf", "--help"]
