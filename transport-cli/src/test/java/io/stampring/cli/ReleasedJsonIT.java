package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The JSON that a release printed for its files may gain keys, but keeps each of its own with the same value. */
class ReleasedJsonIT {
    private static final Path RELEASE = Path.of("src/test/released/0.1.0");

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void everyKeyKeepsItsValue() throws IOException {
        unpack("ring", "q.ring");
        unpack("state", "state");
        unpack("recording", "recording");
        String transcript = Files.readString(RELEASE.resolve("json.txt"))
                .replace("DIR", sandbox.directory().toString());

        for (String entry : transcript.substring("$ ".length()).split("\n\\$ ")) {
            List<String> then = entry.lines().skip(1).toList();
            String command = entry.lines().findFirst().orElseThrow();
            List<String> now = new Cli(sandbox)
                    .shell("stampring " + command + " || [ $? = 3 ]")
                    .expectExit(0)
                    .out()
                    .lines()
                    .toList();

            assertThat(now).as(command).hasSameSizeAs(then).isNotEmpty();
            for (int i = 0; i < now.size(); i++) {
                assertKept(command + ": ", Cli.json(then.get(i)), Cli.json(now.get(i)));
            }
        }
    }

    private static void assertKept(String where, JsonNode then, JsonNode now) {
        if (then.isObject()) {
            then.properties()
                    .forEach(key -> assertKept(where + "/" + key.getKey(), key.getValue(), now.path(key.getKey())));
        } else if (then.isArray()) {
            assertThat(now.size()).as(where).isEqualTo(then.size());
            for (int i = 0; i < then.size(); i++) {
                assertKept(where + "/" + i, then.get(i), now.path(i));
            }
        } else {
            assertThat(now).as(where).isEqualTo(then);
        }
    }

    private void unpack(String fixture, String name) throws IOException {
        try (InputStream packed = new GZIPInputStream(Files.newInputStream(RELEASE.resolve(fixture + ".gz")))) {
            Files.copy(packed, sandbox.file(name));
        }
    }
}
