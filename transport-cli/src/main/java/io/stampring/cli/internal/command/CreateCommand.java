package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = "Make a ring. An existing file is never overwritten.",
        footer = {
            "",
            "Examples:",
            "  stampring create quotes",
            "  stampring create trades --size 256MiB --typical-message 120",
            "  stampring create orders --durable journal --if-missing",
            "  stampring create /dev/shm/books.ring --slots 1M --slot-size 256 --mode 0640"
        })
final class CreateCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RING", description = PathArguments.RING)
    String ring = "";

    @Option(names = "--if-missing", description = "Accept a ring that is there already, if it agrees with the options.")
    boolean ifMissing;

    @Mixin
    GeometryOptions geometry = new GeometryOptions();

    @Override
    public Integer call() {
        Path path = PathArguments.ring(ring);
        String verb = Files.exists(path) ? "found " : "created ";
        RingInfo created =
                ifMissing ? Ring.createIfMissing(path, geometry.config()) : Ring.create(path, geometry.config());
        geometry.noteRounding(created);
        Stderr.chat(verb + created.path() + ", " + Units.size(created.fileSize()));
        return Exit.DONE;
    }
}
