package io.stampring.cli.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.cli.internal.report.Description;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.shell.Units;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = "Show a file's geometry and state, or what a recording or a journal holds.",
        footer = {
            "",
            "Examples:",
            "  stampring info quotes",
            "  stampring info /dev/shm/books.ring --json",
            "  stampring info cme --schema > templates.xml",
            "  stampring info /data/quotes --since 09:30 --until 16:00"
        })
final class InfoCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RING", description = PathArguments.RING + " Any file of ours, or a journal.")
    String name = "";

    @Option(names = "--json", description = "Print one object.")
    boolean json;

    @Option(names = "--schema", description = "Print the schema that it carries, and nothing else.")
    boolean schema;

    @Mixin
    RangeOptions range = new RangeOptions();

    @Override
    public Integer call() {
        TailOptions.exclude(schema && json, "--schema", "--json");
        Path path = PathArguments.toDescribe(name);
        Description file = range.isGiven() ? Description.from(path, range.settings()) : Description.of(path);
        if (schema) {
            printSchema(path, file.schema());
        } else {
            print(path, file, json);
        }
        file.damage().forEach(Stderr::say);
        List<String> cuts = schema ? List.of() : file.cuts();
        cuts.forEach(Stderr::say);
        if (!file.damage().isEmpty()) {
            return Exit.FAILED;
        }
        return cuts.isEmpty() ? Exit.DONE : Exit.INCOMPLETE;
    }

    static void print(Path path, boolean json) {
        print(path, Description.of(path), json);
    }

    private static void printSchema(Path path, byte[] schema) {
        if (schema.length == 0) {
            throw new Failure(path + " has no schema; a ring gets one from --schema FILE when it is created");
        }
        Stdout out = new Stdout();
        if (out.isTerminal()) {
            new String(schema, UTF_8)
                    .lines()
                    .forEach(line -> out.print(Terminal.escape(line.replace("\t", "    ")) + "\n"));
        } else {
            out.write(schema, 0, schema.length);
            out.flush();
        }
    }

    private static void print(Path path, Description file, boolean json) {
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
