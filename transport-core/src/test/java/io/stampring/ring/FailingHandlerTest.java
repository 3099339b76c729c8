package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.testing.Await;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongPredicate;
import org.agrona.LangUtil;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentRunner;
import org.agrona.concurrent.AgentTerminationException;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What can be done about a message that a handler cannot take. */
@Tag("portable")
class FailingHandlerTest extends RingFixture {
    private final Publisher publisher = publisher(TINY.slots(32));
    private final Subscriber stage = sandbox.own(Subscriber.open(path, SubscriberOptions.durable("stage")));
    private final List<Long> handled = new ArrayList<>();
    private final List<Throwable> errors = new ArrayList<>();

    @Test
    void aSkippedMessageIsAGapToFollowersAndToNobodyElse() {
        Subscriber follower = follower();
        send(publisher, 3, 1);

        assertThatThrownBy(() -> stage.poll(refusing(n -> n == 1), 9)).isInstanceOf(IOException.class);
        assertThat(stage.skip()).isTrue();
        stage.poll(refusing(n -> n == 1), 9);
        follower.poll((sequence, type, message) -> {}, 9);

        assertThat(handled).containsExactly(0L, 2L);
        assertThat(List.of(stage.lost(), follower.lost(), follower.received())).containsExactly(0L, 1L, 2L);
        assertThat(stage.skip()).as("nothing is waiting").isFalse();
    }

    @Test
    void anAgentThatSkipsReportsEachBadMessageOnceHoweverFarBehindItsFollowerIs() {
        Subscriber follower = follower();
        Agent agent = agent(FailurePolicy.SKIP, n -> n % 2 == 1);
        send(publisher, 30, 1);

        work(agent, 100);
        assertThat(stage.position()).isLessThan(30);
        for (int i = 0; i < 30; i++) {
            follower.poll((sequence, type, message) -> {}, 99);
            work(agent, 10);
        }

        assertThat(errors).hasSize(15).hasOnlyElementsOfType(IOException.class);
        assertThat(handled).hasSize(15);
        assertThat(List.of(follower.received(), follower.lost())).containsExactly(15L, 15L);
    }

    @Test
    void anAgentSkipsOnlyInTheMemberWhoseHandlerHasJustThrown() {
        Subscriber first = sandbox.own(Subscriber.open(path, SubscriberOptions.lossy()));
        Subscriber second = sandbox.own(Subscriber.open(path, SubscriberOptions.lossy()));
        MessageHandler failing = (sequence, type, message) -> {
            throw new ArithmeticException();
        };
        SubscriberSet set = new SubscriberSet().add(first.asSource(), failing).add(second.asSource(), failing);
        send(publisher, 1, 1);
        assertThatThrownBy(() -> set.poll(1)).isInstanceOf(ArithmeticException.class);

        assertThatThrownBy(set.asAgent("skipper", FailurePolicy.SKIP)::doWork).isInstanceOf(ArithmeticException.class);

        assertThat(List.of(first.position(), second.position())).containsExactly(0L, 1L);
    }

    @Test
    void aGapThatIsThrownSkipsNoMessage() {
        Agent agent = agent(FailurePolicy.SKIP, n -> false);
        publisher.offerGap(2);
        send(publisher, 1, 1);

        work(agent, 3);

        assertThat(errors).singleElement().isInstanceOf(MessagesLostException.class);
        assertThat(handled).containsExactly(2L);
    }

    @Test
    void anAgentThatStopsLeavesTheMessageForTheNextRun() {
        Agent agent = agent(FailurePolicy.STOP, n -> n == 1);
        send(publisher, 3, 1);

        assertThatThrownBy(agent::doWork)
                .isInstanceOf(AgentTerminationException.class)
                .hasCauseInstanceOf(IOException.class);
        agent.onClose();

        assertThat(sandbox.own(Subscriber.open(path, SubscriberOptions.durable("stage")))
                        .position())
                .isEqualTo(1);
    }

    @Test
    void skipLeavesAGapToBeReportedAndAnUnreleasedMessageToBeDelivered() {
        Subscriber follower = follower();
        send(publisher, 1, 1);
        publisher.offerGap(2);
        assertThat(follower.skip()).isFalse();
        assertThat(stage.poll(refusing(n -> false), 1)).isEqualTo(1);

        assertThat(stage.skip()).isFalse();

        assertThatThrownBy(() -> stage.poll(refusing(n -> false), 9)).hasMessageContaining("lost 2");
        assertThat(follower.skip()).isTrue();
    }

    @ParameterizedTest
    @EnumSource(FailurePolicy.class)
    void anErrorInAHandlerNeverLeavesASubscriberOpenWithNobodyToPollIt(FailurePolicy policy) {
        send(publisher, 2, 1);
        List<Throwable> heard = new CopyOnWriteArrayList<>();
        MessageHandler overflowing = (sequence, type, message) -> {
            if (sequence == 0) {
                throw new StackOverflowError();
            }
        };
        Agent agent = new SubscriberSet().add(stage, overflowing).asAgent("stage", policy);

        try (AgentRunner runner = new AgentRunner(new SleepingMillisIdleStrategy(), heard::add, null, agent)) {
            AgentRunner.startOnThread(runner);
            Await.until(
                    "it has gone on or ended",
                    () -> policy == FailurePolicy.SKIP ? row().position() == 2 : runner.isClosed());
        }

        assertThat(heard).singleElement().extracting(Throwable::getCause).isInstanceOf(StackOverflowError.class);
        assertThat(row().state()).isEqualTo(SubscriberInfo.State.AWAY);
    }

    @Test
    void aHandlersTroubleWithAnotherRingIsRetriedLikeAnyOther() {
        MessageHandler handler = (sequence, type, message) -> {
            throw new StampringException(StampringException.Reason.PEER_ENDED, "elsewhere");
        };
        send(publisher, 1, 1);

        work(new SubscriberSet().add(stage, handler).asAgent("stage"), 2);

        assertThat(errors).hasSize(2).hasOnlyElementsOfType(StampringException.class);
    }

    private SubscriberInfo row() {
        return publisher.info().subscribers().get(0);
    }

    private Subscriber follower() {
        return sandbox.own(Subscriber.open(
                path, SubscriberOptions.lossless().after("stage").onGap((first, count) -> {})));
    }

    private Agent agent(FailurePolicy policy, LongPredicate isBad) {
        return new SubscriberSet().add(stage, refusing(isBad)).asAgent("stage", policy);
    }

    private void work(Agent agent, int cycles) {
        for (int i = 0; i < cycles; i++) {
            try {
                agent.doWork();
            } catch (Exception e) {
                errors.add(e);
            }
        }
    }

    /** Throws a checked exception, as a handler in another JVM language may. */
    private MessageHandler refusing(LongPredicate isBad) {
        return (sequence, type, message) -> {
            if (isBad.test(sequence)) {
                LangUtil.rethrowUnchecked(new IOException("cannot parse " + sequence));
            }
            handled.add(sequence);
        };
    }
}
