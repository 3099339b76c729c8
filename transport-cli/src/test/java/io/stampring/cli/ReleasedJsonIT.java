package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The JSON that a release printed for its files may gain keys, but keeps each of its own with the same value. A value
 * that differs from run to run is held only to its type, which stands in its place, as in {@code "<number>"}.
 */
class ReleasedJsonIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @ParameterizedTest
    @EnumSource
    void everyKeyKeepsItsValue(Release release) throws IOException {
        for (String file : release.file("").toFile().list((directory, name) -> !name.endsWith(".txt"))) {
            String name = file.replace(".gz", "");
            release.unpack(name, sandbox.file(name.equals("ring") ? "q.ring" : name.replace("-ring", ".ring")));
        }
        String transcript = Files.readString(release.file("json.txt"))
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
        } else if (then.asText().matches("<(number|string|array)>")) {
            assertThat("<" + now.getNodeType() + ">").as(where).isEqualToIgnoringCase(then.asText());
        } else {
            assertThat(now).as(where).isEqualTo(then);
        }
    }
}
