package rdconnect;

import java.util.Map;

/** One line to or from the worker. Its JSON stays text until it is needed. */
record Message(String verb, String json) {
    static Message of(String verb, Object content) {
        return new Message(verb, Json.text(content));
    }

    static Message parse(String line) {
        int space = line.indexOf(' ');
        return space < 0 ? new Message(line, "{}") : new Message(line.substring(0, space), line.substring(space + 1));
    }

    @SuppressWarnings("unchecked")
    Map<String, Object> fields() {
        return (Map<String, Object>) Json.value(json);
    }
}
