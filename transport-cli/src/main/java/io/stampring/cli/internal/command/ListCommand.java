package io.stampring.cli.internal.command;

import io.stampring.cli.internal.report.Description;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Topics;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        description = "List the topics, and the streams and state trees beside them.",
        footer = {"", "Examples:", "  stampring ls", "  STAMPRING_DIR=/dev/shm/desk stampring ls --json"})
final class ListCommand implements Callable<Integer> {
    @Option(names = "--json", description = "Print what `info --json` does, for each.")
    boolean json;

    @Override
    public Integer call() throws IOException {
        List<String> trees = Listing.stateTreesHere();
        if (!trees.isEmpty()) { // not on stdout, where a script may take every name for one to delete
            Stderr.say("state trees in the working directory: " + String.join(", ", trees));
        }
        List<Path> paths = Listing.allFiles();
        if (json) {
            return Errors.forEach(paths, path -> InfoCommand.print(path, true));
        }
        if (paths.isEmpty()) {
            Stderr.chat("no topics in " + Topics.standard().directory());
            return Exit.DONE;
        }
        Table table = new Table("llrl").row("NAME", "KIND", "SIZE", "STATE");
        int code = Errors.forEach(paths, path -> {
            Description file = Description.of(path);
            table.row(Listing.name(path), file.kind(), Units.size(file.fileSize()), file.summary());
        });
        new Stdout().print(table.render(""));
        return code;
    }
}
