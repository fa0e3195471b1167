# Neo4j's image sources this just before the server starts.
. "$(dirname "$EXTENSION_SCRIPT")/first-password.sh"

# The links of an earlier start go first, since a jar may have been removed from the mount.
find "$NEO4J_HOME/plugins" -type l -delete
for jar in "${RD_MOUNTED_PLUGINS:-/plugins}"/*.jar; do
    if [ -f "$jar" ] && [ ! -e "$NEO4J_HOME/plugins/${jar##*/}" ]; then
        ln -s "$jar" "$NEO4J_HOME/plugins/"
    fi
done
