package io.stampring.ring;

import io.stampring.StampringException;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;

/** Polls a set for an agent runner, and decides what a failure leads to. */
final class SetAgent implements Agent {
    private static final int LIMIT = 256;

    private final SubscriberSet set;
    private final String name;
    private final FailurePolicy policy;

    SetAgent(SubscriberSet set, String name, FailurePolicy policy) {
        this.set = set;
        this.name = name;
        this.policy = policy;
    }

    @Override
    public int doWork() {
        try {
            set.takeThrower(); // of a poll that was not this agent's
            int count = set.poll(LIMIT);
            if (count == 0 && set.hasEnded()) {
                throw new AgentTerminationException(true); // expected, so the error handler does not hear of it
            }
            return count;
        } catch (AgentTerminationException e) {
            throw e;
        } catch (Throwable e) {
            if (endsAgent(e)) {
                throw new AgentTerminationException(e.getMessage(), e);
            }
            if (e instanceof Error) { // which would end the runner's thread, and leave the subscribers open
                throw new IllegalStateException("a handler threw " + e, e);
            }
            throw e;
        }
    }

    @Override
    public void onClose() {
        set.close();
    }

    @Override
    public String roleName() {
        return name;
    }

    private boolean endsAgent(Throwable e) {
        SetMember member = set.takeThrower();
        if (member != null && member.takeFailure()) {
            if (policy == FailurePolicy.SKIP) {
                member.skipFailedMessage();
                return false;
            }
            return policy == FailurePolicy.STOP || e instanceof Error;
        }
        if (e instanceof Error) {
            return true;
        }
        return e instanceof StampringException failure
                ? failure.reason() == StampringException.Reason.BAD_FILE
                        || failure.reason() == StampringException.Reason.PEER_ENDED
                : e instanceof IllegalStateException && set.members().stream().anyMatch(SetMember::isClosed);
    }
}
