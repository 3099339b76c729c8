package io.stampring.cli.internal.command;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.cli.internal.framing.Inputs;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.stream.StreamChannel;
import io.stampring.stream.StreamInfo;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/** Copies stdin to a stream on one thread, and the stream to stdout on another. */
final class StreamCopier {
    private static final int CHUNK = 1 << 16;
    private static final long LOOK_AROUND_MILLIS = 400;

    private final StreamChannel stream;
    private final CountDownLatch sent = new CountDownLatch(1);
    private volatile @Nullable IOException sendFailure;

    private StreamCopier(StreamChannel stream) {
        this.stream = stream;
    }

    /** Returns the exit code, once both directions are done. */
    static int join(StreamChannel stream) throws InterruptedException {
        StreamCopier copier = new StreamCopier(stream);
        Thread sender = new Thread(copier::send, "stampring-stdin");
        sender.setDaemon(true);
        try (stream) {
            sender.start();
            copier.receive();
            copier.awaitSender();
            return Exit.DONE;
        } catch (IOException e) {
            if (e.getCause() instanceof StampringException cause
                    && cause.reason() == StampringException.Reason.PEER_ENDED) {
                Stderr.say(String.valueOf(e.getMessage()));
                return Exit.INCOMPLETE;
            }
            throw new Failure(e.getMessage() + "; not all bytes got through", e);
        }
    }

    private void send() {
        try {
            InputStream input = Inputs.stdin();
            byte[] chunk = new byte[CHUNK];
            for (int count; (count = input.read(chunk)) >= 0; ) {
                stream.write(ByteBuffer.wrap(chunk, 0, count));
            }
        } catch (IOException e) {
            sendFailure = e;
        } finally {
            shutdownOutput();
            sent.countDown();
        }
    }

    private void shutdownOutput() {
        try {
            stream.shutdownOutput();
        } catch (IOException closedByTheOtherThread) {
            sendFailure = closedByTheOtherThread;
        }
    }

    private void receive() throws IOException {
        Stdout out = new Stdout();
        byte[] chunk = new byte[CHUNK];
        for (int count; (count = stream.read(ByteBuffer.wrap(chunk), LOOK_AROUND_MILLIS, MILLISECONDS)) >= 0; ) {
            if (count == 0 || Signals.received()) {
                out.checkReader();
            }
            out.write(chunk, 0, count);
            out.flush();
            if (Signals.received()) {
                throw new InterruptedIOException();
            }
        }
        out.close(); // whoever reads it may be waiting for the end before they end our stdin
    }

    /** A peer that has gone takes no more, so there is no point in waiting for stdin then. */
    private void awaitSender() throws IOException, InterruptedException {
        while (!sent.await(LOOK_AROUND_MILLIS / 4, MILLISECONDS)) {
            StreamInfo info = stream.info();
            if (info.listener().state() == ProcessState.DEAD || info.connector().state() == ProcessState.DEAD) {
                throw new IOException(
                        "the peer died", new StampringException(StampringException.Reason.PEER_ENDED, ""));
            }
            if (info.listener().state() == ProcessState.CLOSED
                    || info.connector().state() == ProcessState.CLOSED) {
                sent.await(LOOK_AROUND_MILLIS / 4, MILLISECONDS); // for a write under way to fail
                break;
            }
        }
        IOException failure = sendFailure;
        if (failure != null) {
            throw failure;
        }
    }
}
