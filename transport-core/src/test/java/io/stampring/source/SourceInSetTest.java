package io.stampring.source;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import io.stampring.ring.End;
import io.stampring.ring.FailurePolicy;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.SubscriberSet;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every kind of source as a member of a set, and under its agent. */
class SourceInSetTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final RuntimeException failure = new StampringException(Reason.BAD_FILE, "the handler's");
    private final List<Throwable> errors = new ArrayList<>();
    private int failuresLeft = 2;

    @Test
    void oneSetReadsEveryKindToItsEndAndClosesThemAll() throws Exception {
        SubscriberSet set = new SubscriberSet();
        Map<Scene, MessageSource> members = new LinkedHashMap<>();
        for (Kind kind : Kind.values()) {
            Scene scene = Scene.standard(sandbox, kind);
            members.put(scene, scene.open().until(End.publisherEnded()));
            set.add(members.get(scene), scene.told);
        }
        assertThat(set.isFinished()).isFalse();
        members.keySet().forEach(Scene::endPublisher);
        Await.until("the set is finished", () -> {
            set.await(1, SECONDS);
            set.poll(7);
            return set.isFinished();
        });
        assertThat(set.await(1, TimeUnit.HOURS)).isEqualTo(Wakeup.READY);
        set.close();

        members.forEach((scene, source) -> {
            assertThat(scene.told.take()).as("%s", scene.kind).isEqualTo(Scene.ALL);
            assertThatThrownBy(source::isFinished).as("%s", scene.kind).isInstanceOf(IllegalStateException.class);
        });
    }

    @ParameterizedTest
    @EnumSource(
            mode = EXCLUDE,
            names = {"RECORDING", "MERGE"})
    void aSetSleepsBesideAFinishedMemberAndWakesForAnother(Kind kind) throws Exception {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();
        scene.told.drain(source);
        SubscriberSet set = new SubscriberSet()
                .add(new Scene(sandbox, Kind.LOSSY).open().until(End.count(0)), scene.told)
                .add(source, scene.told);

        FutureTask<Wakeup> waiter = Waiter.asleep(() -> set.await(1, TimeUnit.HOURS));
        scene.publish(1);
        assertThat(waiter.get()).isEqualTo(Wakeup.READY);
        scene.told.expect(() -> set.poll(10), "40-40");
        assertThat(set.remove(source)).isTrue();
        assertThat(set.isFinished()).isTrue();
    }

    @ParameterizedTest
    @EnumSource
    void theAgentRetries(Kind kind) throws Exception {
        assertThat(runAgent(kind, FailurePolicy.RETRY)).isEqualTo(Scene.ALL);
        assertThat(errors).containsExactly(failure, failure);
    }

    @ParameterizedTest
    @EnumSource
    void theAgentSkips(Kind kind) throws Exception {
        assertThat(runAgent(kind, FailurePolicy.SKIP)).isEqualTo("run 0, 0-4, 6-9, lost 10-14, 15-39");
        assertThat(errors).containsExactly(failure);
    }

    @ParameterizedTest
    @EnumSource
    void theAgentStops(Kind kind) throws Exception {
        assertThat(runAgent(kind, FailurePolicy.STOP)).isEqualTo("run 0, 0-4");
        assertThat(errors).singleElement().isInstanceOf(AgentTerminationException.class);
        assertThat(errors.get(0)).hasCause(failure);
    }

    @ParameterizedTest
    @EnumSource
    void theAgentEndsWhenAMemberIsClosed(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();
        Agent agent = new SubscriberSet().add(source, scene.told).asAgent("test");
        source.close();

        assertThatThrownBy(agent::doWork).isInstanceOf(AgentTerminationException.class);
    }

    /** Works as a runner does, until the agent ends. */
    private String runAgent(Kind kind, FailurePolicy policy) throws Exception {
        Scene scene = Scene.standard(sandbox, kind);
        MessageHandler handler = (sequence, type, message) -> {
            if (sequence == 5 && failuresLeft-- > 0) {
                throw failure;
            }
            scene.told.onMessage(sequence, type, message);
        };
        Agent agent = new SubscriberSet()
                .add(scene.open().until(End.caughtUp()), handler)
                .asAgent("test", policy);
        Await.until("the agent ends", () -> {
            try {
                agent.doWork();
            } catch (AgentTerminationException e) {
                if (!e.isExpected()) {
                    errors.add(e);
                }
                return true;
            } catch (RuntimeException e) {
                errors.add(e);
            }
            return false;
        });
        agent.onClose();
        return scene.told.take();
    }
}
