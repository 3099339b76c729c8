package embedder;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.CpuAffinity;
import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.StateConfig;
import io.stampring.state.StateWriter;
import io.stampring.stream.StreamChannel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.agrona.DirectBuffer;

/** Copies each message of the ring "in" to the ring "out", to a stream and to a state tree. */
public final class Main {
    public static void main(String[] arguments) throws Exception {
        Path directory = Path.of(arguments[0]);
        for (int attempt = 0; attempt < 2; attempt++) {
            try {
                Publisher.open(directory.resolve("in")).close();
            } catch (StampringException e) {
                System.out.println(e.reason() == StampringException.Reason.IN_USE ? "in use" : e.getMessage());
                if (e.reason() == StampringException.Reason.IN_USE) {
                    copy(directory, Integer.parseInt(arguments[1]));
                    return;
                }
            }
        }
        System.exit(1);
    }

    private static void copy(Path directory, int count) throws Exception {
        try (var in = Subscriber.open(directory.resolve("in"), SubscriberOptions.lossless());
                var out = Publisher.open(directory.resolve("out"), RingConfig.defaults().slots(16).maxMessage(4096));
                var stream = StreamChannel.connect(directory.resolve("stream"));
                var state = StateWriter.open(directory.resolve("state"), StateConfig.defaults().capacity(4 << 20))) {
            System.out.println("ready on " + System.getProperty("os.arch"));
            byte[][] message = new byte[1][];
            while (in.received() < count) {
                in.await(60, SECONDS);
                if (in.poll((sequence, type, buffer) -> message[0] = bytes(buffer), 1) == 1) {
                    state.update(tx -> tx.put("latest", message[0]));
                    out.publish(0, message[0]);
                    stream.outputStream().write(message[0]);
                }
            }
        }
        pin();
    }

    private static void pin() throws IOException {
        List<String> allowed = allowedCpus();
        String last = allowed.get(allowed.size() - 1);
        CpuAffinity.pin(Integer.parseInt(last));
        System.out.println("pinned " + allowedCpus().equals(List.of(last)));
    }

    private static List<String> allowedCpus() throws IOException {
        String status = Files.readString(Path.of("/proc/thread-self/status"), UTF_8);
        return List.of(status.replaceAll("(?s).*Cpus_allowed_list:\\s*(\\S+).*", "$1").split("[-,]"));
    }

    private static byte[] bytes(DirectBuffer buffer) {
        byte[] bytes = new byte[buffer.capacity()];
        buffer.getBytes(0, bytes);
        return bytes;
    }
}
