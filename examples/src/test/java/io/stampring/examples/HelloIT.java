package io.stampring.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HelloIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void theSubscriberPrintsWhatThePublisherLeft() {
        Child publisher = Scripts.run(sandbox, "hello-publisher", "hello").expectExit(0);
        Child subscriber = Scripts.run(sandbox, "hello-subscriber", "hello").expectExit(0);

        assertThat(subscriber.out()).isEqualTo("hello\n");
        assertThat(publisher.err() + subscriber.err()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"HelloPublisher", "HelloSubscriber"})
    void theReadmeShowsTheCodeThatRuns(String name) throws IOException {
        String source = Files.readString(Path.of("src/main/java/io/stampring/examples/hello", name + ".java"));
        Matcher body =
                Pattern.compile("(?s)\\(Path ring\\)[^\n]*\n(.+?)\n {4}}\n").matcher(source);

        assertThat(body.find()).isTrue();
        assertThat(Files.readString(Path.of("../README.md")))
                .contains("\n" + body.group(1).stripIndent() + "\n");
    }

    @Test
    void badUsageGetsOneLine() {
        assertThat(Scripts.run(sandbox, "goodbye").expectExit(2).err())
                .hasLineCount(1)
                .contains("goodbye", "--help");
        assertThat(Scripts.run(sandbox, "hello-publisher").expectExit(2).err())
                .isEqualTo("usage: examples/run hello-publisher RING\n");
    }
}
