package io.stampring.benchmarks.peers;

import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Transport;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.broadcast.BroadcastBufferDescriptor;
import org.agrona.concurrent.broadcast.BroadcastReceiver;
import org.agrona.concurrent.broadcast.BroadcastTransmitter;

/** Agrona's broadcast buffer, as large as our slots. It is lossy, so a message is copied and then validated. */
public final class BroadcastTransport implements Transport {
    private static final int LENGTH = (1 << 22) + BroadcastBufferDescriptor.TRAILER_LENGTH;

    @Override
    public Sender sender(String channel, int receivers) throws IOException, InterruptedException {
        BroadcastTransmitter transmitter = new BroadcastTransmitter(map(channel));
        if (receivers > 0) {
            Settings.awaitFile(channel + ".attached");
        }
        return (buffer, offset, length) -> {
            transmitter.transmit(1, buffer, offset, length);
            return true;
        };
    }

    @Override
    public Receiver receiver(String channel, Handler handler) throws IOException {
        BroadcastReceiver receiver = new BroadcastReceiver(map(channel));
        Files.createFile(Settings.DIRECTORY.resolve(channel + ".attached"));
        UnsafeBuffer copy = new UnsafeBuffer(ByteBuffer.allocateDirect(Settings.SIZE));
        return () -> {
            int count = 0;
            while (count < Settings.POLL_LIMIT && receiver.receiveNext()) {
                copy.putBytes(0, receiver.buffer(), Math.min(receiver.offset(), LENGTH - Settings.SIZE), Settings.SIZE);
                if (receiver.validate()) {
                    handler.onMessage(copy, 0, Settings.SIZE);
                    count++;
                }
            }
            return count;
        };
    }

    private static UnsafeBuffer map(String channel) throws IOException {
        try (RandomAccessFile file =
                new RandomAccessFile(Settings.DIRECTORY.resolve(channel).toFile(), "rw")) {
            return new UnsafeBuffer(file.getChannel()
                    .map(FileChannel.MapMode.READ_WRITE, 0, LENGTH)
                    .load());
        }
    }
}
