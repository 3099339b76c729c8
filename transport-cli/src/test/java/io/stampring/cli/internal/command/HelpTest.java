package io.stampring.cli.internal.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

class HelpTest {
    @Test
    void everyCommandHasAnExampleAndEveryOptionIsInTheManual() throws IOException {
        check(Stampring.tree(), Files.readString(Path.of("../docs/cli.md")));
    }

    private static void check(CommandLine command, String manual) {
        CommandSpec spec = command.getCommandSpec();

        assertThat(command.getUsageMessage(CommandLine.Help.Ansi.OFF)).contains("Example");
        assertThat(manual).contains(spec.name());
        spec.options()
                .forEach(option -> assertThat(manual)
                        .containsAnyOf(Stream.of(option.names())
                                .map(name -> "`" + name)
                                .toArray(String[]::new)));
        command.getSubcommands().values().forEach(subcommand -> check(subcommand, manual));
    }
}
