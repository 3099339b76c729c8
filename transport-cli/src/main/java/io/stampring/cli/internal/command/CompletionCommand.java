package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stdout;
import java.util.concurrent.Callable;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
        description = "Print the completion script for bash and zsh.",
        footer = {"", "Example:", "  source <(stampring completion)"})
final class CompletionCommand implements Callable<Integer> {
    @Override
    public Integer call() {
        new Stdout().print(AutoComplete.bash("stampring", Stampring.tree()));
        return Exit.DONE;
    }
}
