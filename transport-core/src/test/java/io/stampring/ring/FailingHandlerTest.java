package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import org.agrona.LangUtil;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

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
