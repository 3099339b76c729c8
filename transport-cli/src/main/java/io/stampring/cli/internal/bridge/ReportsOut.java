package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.aeron.driver.CongestionControl;
import io.aeron.driver.CongestionControlSupplier;
import io.aeron.driver.DataPacketDispatcher;
import io.aeron.driver.DefaultCongestionControlSupplier;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.media.ReceiveChannelEndpoint;
import io.aeron.driver.media.UdpChannel;
import io.aeron.protocol.HeaderFlyweight;
import io.aeron.protocol.StatusMessageFlyweight;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.agrona.collections.Int2ObjectHashMap;
import org.agrona.concurrent.status.AtomicCounter;

/** Has the receiver's own driver put the latest {@link Report} behind each status message that it sends. */
public final class ReportsOut {
    private static final long SHORTEST_INTERVAL_NANOS = MICROSECONDS.toNanos(250);
    private static final int LONGEST_STATUS = 64;

    /** Only for the driver's one thread. */
    private final Int2ObjectHashMap<Prompter> prompters = new Int2ObjectHashMap<>();

    private final Report latest = new Report();
    private volatile long version;

    /** @param urgent whether a sender waits for it; if not, it goes with the next status message that is due anyway */
    synchronized void update(Report report, boolean urgent) {
        latest.copy(report);
        if (urgent) {
            version = version + 1;
        }
    }

    void install(MediaDriver.Context context) {
        CongestionControlSupplier standard = new DefaultCongestionControlSupplier();
        context.receiveChannelEndpointSupplier(Endpoint::new)
                .congestControlSupplier(
                        (id, channel, stream, session, term, mtu, control, source, clock, driver, counters) ->
                                new Prompter(
                                        session,
                                        standard.newInstance(
                                                id, channel, stream, session, term, mtu, control, source, clock, driver,
                                                counters)));
    }

    private synchronized void copyTo(Report report) {
        report.copy(latest);
    }

    private final class Endpoint extends ReceiveChannelEndpoint {
        private final ByteBuffer datagram = ByteBuffer.allocateDirect(LONGEST_STATUS + Report.LENGTH);
        private final StatusMessageFlyweight status = new StatusMessageFlyweight(datagram);
        private final Report report = new Report();

        Endpoint(
                UdpChannel channel,
                DataPacketDispatcher dispatcher,
                AtomicCounter indicator,
                MediaDriver.Context context) {
            super(channel, dispatcher, indicator, context);
        }

        @Override
        public int sendTo(ByteBuffer frame, InetSocketAddress address) {
            int length = frame.remaining();
            if (length > LONGEST_STATUS || isMulticast()) {
                return super.sendTo(frame, address);
            }
            datagram.clear().put(0, frame, frame.position(), length);
            Prompter prompter =
                    status.headerType() == HeaderFlyweight.HDR_TYPE_SM ? prompters.get(status.sessionId()) : null;
            if (prompter == null) {
                return super.sendTo(frame, address);
            }
            copyTo(report);
            report.received = prompter.received;
            report.write(status, length);
            return Math.min(length, super.sendTo(datagram.limit(length + Report.LENGTH), address));
        }
    }

    /** Leaves an image's window to Aeron, and asks for a status message whenever there is an urgent report. */
    private final class Prompter implements CongestionControl {
        private final int session;
        private final CongestionControl standard;
        private long received;
        private long promptedVersion;
        private long promptedAt = System.nanoTime();

        Prompter(int session, CongestionControl standard) {
            this.session = session;
            this.standard = standard;
            prompters.put(session, this);
        }

        @Override
        public long onTrackRebuild(
                long now, long consumed, long lastReported, long highest, long before, long rebuilt, boolean loss) {
            long outcome = standard.onTrackRebuild(now, consumed, lastReported, highest, before, rebuilt, loss);
            received = rebuilt;
            if (version == promptedVersion || now - promptedAt < SHORTEST_INTERVAL_NANOS) {
                return outcome;
            }
            promptedVersion = version;
            promptedAt = now;
            return CongestionControl.packOutcome(CongestionControl.receiverWindowLength(outcome), true);
        }

        @Override
        public boolean shouldMeasureRtt(long now) {
            return standard.shouldMeasureRtt(now);
        }

        @Override
        public void onRttMeasurementSent(long now) {
            standard.onRttMeasurementSent(now);
        }

        @Override
        public void onRttMeasurement(long now, long roundTrip, InetSocketAddress source) {
            standard.onRttMeasurement(now, roundTrip, source);
        }

        @Override
        public int initialWindowLength() {
            return standard.initialWindowLength();
        }

        @Override
        public int maxWindowLength() {
            return standard.maxWindowLength();
        }

        @Override
        public void close() {
            prompters.remove(session, this);
            standard.close();
        }
    }
}
