package io.stampring.cli.internal.command;

import io.stampring.ring.Ring;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        description =
                "Delete rings, streams and state trees. Refuses one that is in use, and any file that is not ours.",
        footer = {"", "Example:", "  stampring rm quotes trades"})
final class RemoveCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RING", arity = "1..*", description = PathArguments.RING)
    List<String> names = new ArrayList<>();

    @Override
    public Integer call() {
        return Errors.forEach(
                names.stream().map(PathArguments::toRemove).toList(),
                path -> Ring.remove(PathArguments.requireRemovable(path)));
    }
}
