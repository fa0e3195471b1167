package rdconnect;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;

/**
 * What {@code rd-connect plugin} wrote into the jar. No caller can change it.
 *
 * @param command starts the worker
 * @param inherited a pattern for the server's environment variables that the worker gets
 * @param environment further variables
 * @param edition what the worker must say that it is
 */
record Settings(
        List<String> command, String inherited, Map<String, String> environment, String edition, long idleSeconds) {
    static final String REINSTALL = "Run `rd-connect plugin` on the plug-in folder again, and restart the server.";

    @SuppressWarnings("unchecked")
    static Settings load() {
        try (InputStream file = Settings.class.getResourceAsStream("settings.json")) {
            if (file == null) {
                throw new CallFailure("This jar does not know where Python is. " + REINSTALL);
            }
            var fields = (Map<String, Object>) Json.value(new String(file.readAllBytes(), StandardCharsets.UTF_8));
            return new Settings(
                    (List<String>) fields.get("command"),
                    (String) fields.get("inherited"),
                    (Map<String, String>) fields.get("environment"),
                    (String) fields.get("edition"),
                    (Long) fields.get("idle_seconds"));
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
