package io.stampring.cli.internal.command;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.stampring.cli.internal.shell.Units;
import io.stampring.cli.internal.shell.Waiting;
import io.stampring.stream.StreamChannel;
import io.stampring.stream.StreamConfig;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = "Join stdin and stdout to another process's, like netcat.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {PipeCommand.Listen.class, PipeCommand.Connect.class},
        footer = {"", "Example:", PipeCommand.LISTEN, PipeCommand.CONNECT})
final class PipeCommand {
    static final String LISTEN = "  stampring pipe listen /dev/shm/link < /dev/null | tar x";
    static final String CONNECT = "  tar c data | stampring pipe connect /dev/shm/link";

    @Command(
            name = "listen",
            description = "Make a stream, and serve one connector.",
            footer = {"", "Example:", LISTEN})
    static final class Listen implements Callable<Integer> {
        @Parameters(paramLabel = "PATH", description = "The stream's file, best on a tmpfs.")
        String path = "";

        @Option(
                names = "--send-buffer",
                paramLabel = "B",
                converter = Units.SmallSize.class,
                description = "Bytes on their way out (default: 1MiB).")
        @Nullable
        Integer send;

        @Option(
                names = "--receive-buffer",
                paramLabel = "B",
                converter = Units.SmallSize.class,
                description = "Bytes on their way in (default: 1MiB).")
        @Nullable
        Integer receive;

        @Option(names = "--mode", paramLabel = "OCTAL", description = "The file's permissions (default: 0600).")
        String mode = "0600";

        @Override
        public Integer call() throws InterruptedException {
            StreamConfig config = StreamConfig.defaults().mode(GeometryOptions.octal(mode));
            config = send == null ? config : config.sendBuffer(send);
            config = receive == null ? config : config.receiveBuffer(receive);
            Path file = PathArguments.stream(path);
            StreamChannel stream = StreamChannel.listen(file, config);
            Waiting.sayIfStill(() -> stream.info().connector().pid() == 0, "a connector on " + file);
            return StreamCopier.join(stream);
        }
    }

    @Command(
            name = "connect",
            description = "Connect to a listener.",
            footer = {"", "Example:", CONNECT})
    static final class Connect implements Callable<Integer> {
        private static final Duration USUAL_TIMEOUT = Duration.ofSeconds(5);

        @Parameters(paramLabel = "PATH", description = "The stream's file.")
        String path = "";

        @Option(
                names = "--timeout",
                paramLabel = "D",
                converter = Units.Time.class,
                description = "How long to wait for a listener (default: 5s).")
        Duration timeout = USUAL_TIMEOUT;

        @Override
        public Integer call() throws InterruptedException {
            Path file = PathArguments.stream(path);
            Waiting waiting = Waiting.begin("a listener on " + file);
            if (timeout.compareTo(USUAL_TIMEOUT) <= 0) {
                waiting.end(); // the error comes soon enough, and says the same
            }
            StreamChannel stream = StreamChannel.connect(file, timeout.toNanos(), NANOSECONDS);
            waiting.end();
            return StreamCopier.join(stream);
        }
    }
}
