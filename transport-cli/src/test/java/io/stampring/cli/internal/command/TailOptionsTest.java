package io.stampring.cli.internal.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.Start;
import java.util.List;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class TailOptionsTest {
    @Test
    void everySubscribingCommandCanBeEager() {
        for (String words : List.of("tail q", "record q day.rec", "bridge send q --channel aeron:ipc")) {
            assertThat(plan(words).eager()).isFalse();
            assertThat(plan(words + " --eager").eager()).isTrue();
        }
    }

    private static TailSettings plan(String words) {
        List<CommandLine> commands =
                Stampring.tree().parseArgs(words.split(" ")).asCommandLineList();
        Object options = commands.get(commands.size() - 1).getMixins().get("options");
        return ((TailOptions) options).prepare(new TimeOptions(), Start.oldest(), TailSettings.Until.STOPPED);
    }
}
