package rdconnect;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.lang.reflect.Array;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.neo4j.graphdb.Node;

/** Cypher's values to and from JSON in ASCII. One that JSON lacks travels as {@code {TAG: [kind, text]}}. */
final class Json {
    /** No key in Neo4j can be this. */
    private static final String TAG = "\0";

    private static final JsonFactory FACTORY = JsonFactory.builder()
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .disable(JsonWriteFeature.WRITE_NAN_AS_STRINGS)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    private Json() {}

    static String text(Object value) {
        var text = new StringWriter();
        try (JsonGenerator out = FACTORY.createGenerator(text)) {
            write(value, out);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
        return text.toString();
    }

    private static void write(Object value, JsonGenerator out) throws IOException {
        if (value instanceof Float single) {
            out.writeNumber(single.doubleValue());
        } else if (value == null || value instanceof Boolean || value instanceof Number || value instanceof String) {
            out.writeObject(value);
        } else if (value instanceof Map<?, ?> map) {
            out.writeStartObject();
            for (var entry : map.entrySet()) {
                out.writeFieldName(entry.getKey().toString());
                write(entry.getValue(), out);
            }
            out.writeEndObject();
        } else if (value instanceof Iterable<?> items) {
            out.writeStartArray();
            for (Object item : items) {
                write(item, out);
            }
            out.writeEndArray();
        } else {
            write(plainer(value), out);
        }
    }

    /** Any other value as a string, a list or a tagged map. */
    private static Object plainer(Object value) {
        if (value instanceof Character) {
            return value.toString();
        }
        if (value instanceof byte[] bytes) {
            return tagged("bytes", Base64.getEncoder().encodeToString(bytes));
        }
        if (value.getClass().isArray()) {
            return IntStream.range(0, Array.getLength(value))
                    .mapToObj(index -> Array.get(value, index))
                    .toList();
        }
        if (value instanceof Node node) {
            return tagged("node", node.getElementId());
        }
        if (value instanceof ZonedDateTime moment) {
            return tagged("datetime", DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(moment));
        }
        if (value instanceof LocalDateTime moment) {
            return tagged("datetime", DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(moment));
        }
        if (value instanceof OffsetTime time) {
            return tagged("time", DateTimeFormatter.ISO_OFFSET_TIME.format(time));
        }
        if (value instanceof LocalTime time) {
            return tagged("time", DateTimeFormatter.ISO_LOCAL_TIME.format(time));
        }
        return tagged(value instanceof LocalDate ? "date" : "other", value.toString());
    }

    private static Object tagged(String kind, String text) {
        return Map.of(TAG, List.of(kind, text));
    }

    static Object value(String json) {
        try (JsonParser in = FACTORY.createParser(json)) {
            in.nextToken();
            return read(in);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    private static Object read(JsonParser in) throws IOException {
        return switch (in.currentToken()) {
            case START_OBJECT -> untagged(readMap(in));
            case START_ARRAY -> readList(in);
            case VALUE_STRING -> in.getText();
            case VALUE_NUMBER_INT -> in.getLongValue();
            case VALUE_NUMBER_FLOAT -> in.getDoubleValue();
            case VALUE_TRUE, VALUE_FALSE -> in.getBooleanValue();
            default -> null;
        };
    }

    private static List<Object> readList(JsonParser in) throws IOException {
        var items = new ArrayList<>();
        while (in.nextToken() != JsonToken.END_ARRAY) {
            items.add(read(in));
        }
        return items;
    }

    private static Map<String, Object> readMap(JsonParser in) throws IOException {
        Map<String, Object> entries = new HashMap<>();
        for (String key = in.nextFieldName(); key != null; key = in.nextFieldName()) {
            in.nextToken();
            entries.put(key, read(in));
        }
        return entries;
    }

    /** The worker tags only dates and moments. */
    private static Object untagged(Map<String, Object> entries) {
        if (!(entries.get(TAG) instanceof List<?> tag)) {
            return entries;
        }
        String iso = (String) tag.get(1);
        return "date".equals(tag.get(0))
                ? LocalDate.parse(iso)
                : DateTimeFormatter.ISO_DATE_TIME.parseBest(iso, ZonedDateTime::from, LocalDateTime::from);
    }
}
