package saltgate;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads the top-level members of a JSON body. */
final class Json {
  // Numbers are never converted, so a long one costs nothing.
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNumberLength(Integer.MAX_VALUE).build())
          .build();

  private Json() {}

  /** Empty for valid JSON that is no object. */
  static Optional<List<Parameter>> members(String body) {
    var bytes = ByteBuffer.wrap(Bytes.array(Bytes.withoutBom(body)));
    try (JsonParser parser = FACTORY.createParser(UTF_8.newDecoder().decode(bytes).toString())) {
      JsonToken first = parser.nextToken();
      List<Parameter> members = first == JsonToken.START_OBJECT ? readObject(parser) : null;
      parser.skipChildren();
      if (first == null || parser.nextToken() != null) {
        throw broken();
      }
      return Optional.ofNullable(members);
    } catch (StreamConstraintsException cause) {
      throw new SaltgateException("too_large", "The JSON body is too deep or too long; send less.");
    } catch (IOException cause) {
      // The cause quotes the body, so it is not passed on.
      throw broken();
    }
  }

  private static SaltgateException broken() {
    return SaltgateException.malformed("The body is not valid JSON; send one value, in UTF-8.");
  }

  private static List<Parameter> readObject(JsonParser parser) throws IOException {
    List<Parameter> members = new ArrayList<>();
    Set<String> names = new HashSet<>();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = Bytes.of(parser.currentName());
      if (!names.add(name)) {
        throw SaltgateException.ambiguous(
            "The JSON member " + Bytes.quote(name) + " is given twice; send it once.");
      }
      Parameter.Kind kind =
          switch (parser.nextToken()) {
            case VALUE_STRING -> Parameter.Kind.TEXT;
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> Parameter.Kind.NUMBER;
            case VALUE_TRUE, VALUE_FALSE -> Parameter.Kind.BOOLEAN;
            case VALUE_NULL -> Parameter.Kind.NULL;
            default -> Parameter.Kind.OPAQUE;
          };
      boolean valueless = kind == Parameter.Kind.NULL || kind == Parameter.Kind.OPAQUE;
      members.add(new Parameter(name, valueless ? "" : Bytes.of(parser.getText()), kind));
      parser.skipChildren();
    }
    return members;
  }
}
