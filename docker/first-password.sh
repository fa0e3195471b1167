# Sourced by before-start.sh. It makes RD_PASSWORD the first password.
# The image's own NEO4J_AUTH refuses a password with a slash, and prints it in the log.
if [ -n "${RD_PASSWORD:-}" ]; then
    as_server=
    if [ "$(id -u)" = 0 ]; then
        as_server="su-exec neo4j:neo4j"
    fi
    if ! $as_server neo4j-admin dbms set-initial-password -- "$RD_PASSWORD" >/dev/null 2>&1; then
        echo "Neo4j refused the password. Give one of at least 8 characters." >&2
        exit 1
    fi
    unset RD_PASSWORD
fi
