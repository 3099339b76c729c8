package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.feed.FeedCounters;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.ring.Delivery;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Delete rings, streams and state trees. Refuses one that is in use, and any file that is not ours.",
            "It says what durable names had not read. To change a ring with nothing lost, use `roll`."
        },
        footer = {"", "Example:", "  stampring rm quotes trades"})
final class RemoveCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RING", arity = "1..*", description = PathArguments.RING)
    List<String> names = new ArrayList<>();

    @Override
    public Integer call() {
        return Errors.forEach(names.stream().map(PathArguments::toRemove).toList(), RemoveCommand::remove);
    }

    private static void remove(Path path) {
        List<String> losses = FileKind.ofShared(path) == FileKind.RING ? losses(path) : List.of();
        List<Path> counters = FeedCounters.filesOf(path);
        Ring.remove(PathArguments.requireRemovable(path));
        FeedCounters.remove(counters);
        losses.forEach(loss -> Stderr.say("removed " + path + ", " + loss));
    }

    private static List<String> losses(Path path) {
        try {
            RingInfo ring = Ring.inspect(path);
            return ring.subscribers().stream()
                    .filter(subscriber -> subscriber.delivery() == Delivery.DURABLE && subscriber.lag() > 0)
                    .map(subscriber -> "so the durable name '" + subscriber.name() + "' loses " + subscriber.lag()
                            + " messages (" + subscriber.position() + ".." + (ring.published() - 1) + ")")
                    .toList();
        } catch (StampringException unreadable) {
            return List.of("which could not be read; a durable name may have had messages left in it");
        }
    }
}
