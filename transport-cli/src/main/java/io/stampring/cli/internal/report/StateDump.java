package io.stampring.cli.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.JsonText;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.state.Snapshot;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import org.agrona.DirectBuffer;

/** Prints a subtree of a snapshot. */
public final class StateDump {
    private final Stdout out;
    private final String subtree;
    private final JsonText text = new JsonText();

    public StateDump(Stdout out, String subtree) {
        this.out = out;
        this.subtree = subtree;
    }

    /** A line for each key. Whatever could break a line is spelled out. */
    public void lines(Snapshot snapshot) {
        snapshot.walk(subtree, (key, value) -> {
            byte[] line = (Terminal.escape(key.toString()) + "=" + Terminal.escape(ByteBuffer.wrap(bytes(value)))
                            + "\n")
                    .getBytes(UTF_8);
            out.write(line, 0, line.length);
        });
        out.flush();
    }

    public void json(Snapshot snapshot) {
        new JsonLines(out).print(json -> {
            json.writeNumberField("version", snapshot.version());
            json.writeObjectFieldStart("values");
            snapshot.walk(subtree, (key, value) -> field(json, key.toString(), value));
            json.writeEndObject();
        });
    }

    /** Equal for two snapshots only if the subtree is. */
    public byte[] fingerprint(Snapshot snapshot) throws NoSuchAlgorithmException {
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        snapshot.walk(subtree, (key, value) -> {
            digest.update((key + "\0" + value.capacity() + "\0").getBytes(UTF_8));
            digest.update(bytes(value));
        });
        return digest.digest();
    }

    private void field(JsonGenerator json, String key, DirectBuffer value) {
        try {
            json.writeFieldName(key);
            if (text.load(value)) {
                text.write(json);
            } else {
                json.writeStartObject();
                json.writeFieldName("base64");
                text.write(json);
                json.writeEndObject();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static byte[] bytes(DirectBuffer value) {
        byte[] bytes = new byte[value.capacity()];
        value.getBytes(0, bytes);
        return bytes;
    }
}
