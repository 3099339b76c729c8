package io.stampring.failure;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.Snapshot;
import io.stampring.state.StateReader;
import io.stampring.state.StateWriter;
import io.stampring.stream.StreamChannel;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Sandbox;
import java.io.File;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The library in a server that loads applications, each with a copy of its own, and outlives them. */
@Tag("portable")
class RedeployTest extends Scene {
    @Test
    void noThreadOrClassLoaderOutlivesTheLastClose() {
        sandbox.java(Server.class, sandbox.directory()).expectExit(0);
    }

    @Test
    void aCopyThatClosesAndIsUndeployedLeavesTheLocksOfAnother() throws Exception {
        Publisher publisher = publisher();
        WeakReference<ClassLoader> other = Server.deploy("visit", ring);
        System.gc();

        assertThat(remote().ask("publisher")).startsWith("error IN_USE");

        publisher.close();
        Await.until("the other copy is collected", () -> {
            System.gc();
            return other.get() == null;
        });
    }

    @Test
    @LinuxOnly
    void closedRangesComeBackBeforeTheAddressSpaceRunsOut() {
        assumeTrue(sandbox.can("prlimit", "--version"), "needs prlimit");
        Ring.create(ring, RingConfig.defaults());
        ProcessBuilder reopener =
                new ProcessBuilder(Sandbox.javaCommand(List.of("-Xms1g", "-Xmx1g"), Application.class, ring));
        reopener.environment().put("MALLOC_ARENA_MAX", "1");

        sandbox.start(reopener).expectExit(0);
    }

    static final class Server {
        public static void main(String[] arguments) throws Exception {
            Set<Thread> before = Thread.getAllStackTraces().keySet();
            WeakReference<ClassLoader> first = deploy("useEverything", Path.of(arguments[0]));
            WeakReference<ClassLoader> second = deploy("useEverything", Path.of(arguments[0]));
            Await.until("the copies and their threads are gone", () -> {
                System.gc();
                return first.get() == null
                        && second.get() == null
                        && before.containsAll(Thread.getAllStackTraces().keySet());
            });
        }

        static WeakReference<ClassLoader> deploy(String method, Path path) throws Exception {
            List<URL> urls = new ArrayList<>();
            for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
                urls.add(Path.of(entry).toUri().toURL());
            }
            try (URLClassLoader loader =
                    new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
                loader.loadClass(Application.class.getName())
                        .getMethod(method, Path.class)
                        .invoke(null, path);
                return new WeakReference<>(loader);
            }
        }
    }

    public static final class Application {
        public static void main(String[] arguments) throws Exception {
            String status = Files.readString(Path.of("/proc/self/status"));
            long used = 1024 * Long.parseLong(status.replaceAll("(?s).*VmSize:\\s*(\\d+).*", "$1"));
            long room = 30 * Files.size(Path.of(arguments[0]));
            String self = "--pid=" + ProcessHandle.current().pid();
            assertThat(new ProcessBuilder("prlimit", self, "--as=" + (used + room))
                            .start()
                            .waitFor())
                    .isZero();
            for (int i = 0; i < 100; i++) {
                visit(Path.of(arguments[0]));
            }
        }

        public static void visit(Path ring) {
            Subscriber.open(ring).close();
        }

        public static void useEverything(Path directory) throws Exception {
            Path ring = directory.resolve("ring");
            try (Publisher publisher = Publisher.open(ring);
                    Subscriber subscriber = Subscriber.open(ring, SubscriberOptions.lossless());
                    StreamChannel listener = StreamChannel.listen(directory.resolve("stream"));
                    StreamChannel connector = StreamChannel.connect(directory.resolve("stream"))) {
                subscriber.await(5, MILLISECONDS);
                publisher.publish(0, new byte[1]);
                subscriber.poll((sequence, type, message) -> {}, 1);
                listener.read(ByteBuffer.allocate(1), 5, MILLISECONDS);
                connector.write(ByteBuffer.allocate(1));
            }
            StateWriter writer = StateWriter.open(directory.resolve("state"));
            writer.update(tx -> tx.put("a", new byte[1]));
            try (StateReader reader = StateReader.open(directory.resolve("state"));
                    Snapshot snapshot = reader.snapshot()) {
                reader.awaitVersionAfter(snapshot.version(), 5, MILLISECONDS);
            }
            Thread closer = new Thread(writer::close); // not the thread that has used it
            closer.start();
            closer.join();
        }
    }
}
