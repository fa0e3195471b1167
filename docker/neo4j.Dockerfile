# Neo4j with the plug-in. Build from the repository's root: docker build -f docker/neo4j.Dockerfile -t rd-neo4j .
# The base must be a Debian with Python 3.11 or newer.
ARG BASE=neo4j:5.26-trixie

FROM ${BASE} AS server
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3 \
    && rm -rf /var/lib/apt/lists/*

FROM server AS build
RUN apt-get update && apt-get install --yes --no-install-recommends python3-venv maven
COPY . /source
# The last command also compiles the kernels, into the package.
RUN python3 -m venv /opt/rd-connect \
    && /opt/rd-connect/bin/pip install --no-cache-dir --constraint /source/requirements.lock /source \
    && /opt/rd-connect/bin/rd-connect plugin "$NEO4J_HOME/plugins"

FROM server
COPY --from=build /opt/rd-connect /opt/rd-connect
COPY --from=build --chown=neo4j:neo4j $NEO4J_HOME/plugins/rd-connect.jar $NEO4J_HOME/plugins/
COPY docker/first-password.sh /startup/
COPY docker/before-start.sh /startup/
# With /plugins mounted, the image would look there alone. So its jars are linked into the folder that has ours.
ENV NEO4J_server_directories_plugins=$NEO4J_HOME/plugins
# On a processor of another kind the first call compiles again, into the data volume.
ENV EXTENSION_SCRIPT=/startup/before-start.sh XDG_CACHE_HOME=/data/cache
