package io.stampring.cli.internal.command;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** For the build: writes the completion script, and a manual page for each command, into a directory. */
public final class ManPages {
    private ManPages() {}

    public static void main(String[] arguments) throws IOException {
        Path share = Path.of(arguments[0]);
        CommandLine root = Stampring.tree();
        Path completions = Files.createDirectories(share.resolve("bash-completion/completions"));
        Files.writeString(completions.resolve("stampring"), AutoComplete.bash("stampring", root));
        write(root, Files.createDirectories(share.resolve("man/man1")));
    }

    private static void write(CommandLine command, Path directory) throws IOException {
        CommandSpec spec = command.getCommandSpec();
        String name = spec.qualifiedName("-");
        StringBuilder page = new StringBuilder(".TH " + name.toUpperCase(Locale.ROOT) + " 1 \"\" Stampring\n");
        page.append(".SH NAME\n").append(text(name + " - " + spec.usageMessage().description()[0]));
        page.append(".SH SYNOPSIS\n.nf\n")
                .append(text(new CommandLine.Help(spec, CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
                        .synopsis(0)))
                .append(".fi\n");
        page.append(".SH DESCRIPTION\n")
                .append(text(spec.usageMessage().description()))
                .append(".SH OPTIONS\n");
        for (ArgSpec argument : spec.args()) {
            String label = argument instanceof OptionSpec option
                    ? String.join(", ", option.names()) + (option.arity().max() > 0 ? " " + option.paramLabel() : "")
                    : argument.paramLabel();
            page.append(".TP\n.B\n").append(text(label)).append(text(argument.description()));
        }
        page.append(command.getSubcommands().isEmpty() ? "" : ".SH COMMANDS\n");
        for (CommandLine subcommand : command.getSubcommands().values()) {
            page.append(".TP\n.B\n").append(text(subcommand.getCommandSpec().qualifiedName("-") + "(1)"));
            page.append(text(subcommand.getCommandSpec().usageMessage().description()[0]));
            write(subcommand, directory);
        }
        page.append(".SH NOTES\n.nf\n")
                .append(text(spec.usageMessage().footer()))
                .append(".fi\n");
        Files.writeString(directory.resolve(name + ".1"), page);
    }

    private static String text(String... lines) {
        return String.join("\n", lines)
                        .strip()
                        .replace("\\", "\\e")
                        .replace("-", "\\-")
                        .replace("'", "\\(aq")
                        .replaceAll("(?m)^\\.", "\\\\&.")
                + "\n";
    }
}
