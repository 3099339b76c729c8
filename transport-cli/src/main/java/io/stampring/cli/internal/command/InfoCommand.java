package io.stampring.cli.internal.command;

import io.stampring.cli.internal.report.Description;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Units;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = "Show a file's geometry and state.",
        footer = {"", "Examples:", "  stampring info quotes", "  stampring info /dev/shm/books.ring --json"})
final class InfoCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RING", description = Names.RING)
    String name = "";

    @Option(names = "--json", description = "Print one object.")
    boolean json;

    @Override
    public Integer call() {
        print(Names.toLookAt(name), json);
        return Exit.DONE;
    }

    static void print(Path path, boolean json) {
        Description file = Description.of(path);
        Stdout out = new Stdout();
        if (json) {
            new JsonLines(out).print(fields -> {
                fields.writeStringField("kind", file.kind());
                fields.writeNumberField("fileSize", file.fileSize());
                file.json(fields);
            });
        } else {
            Table table = new Table("ll").row(file.kind(), path).row("file size", Units.size(file.fileSize()));
            file.details(table);
            out.print(table.render(""));
        }
    }
}
