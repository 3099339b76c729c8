package io.stampring.simulator;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Takes steps, kills and pauses out of a program for as long as it still fails. */
final class Shrinker {
    private Shrinker() {}

    static List<Step> shrink(List<Step> steps, Predicate<List<Step>> fails) {
        List<Step> before;
        List<Step> shrunk = steps;
        do {
            before = shrunk;
            shrunk = simplifyEach(removeChunks(shrunk, fails), fails);
        } while (!shrunk.equals(before));
        return shrunk;
    }

    private static List<Step> removeChunks(List<Step> steps, Predicate<List<Step>> fails) {
        List<Step> kept = steps;
        for (int size = (steps.size() + 1) / 2; size > 0; size /= 2) {
            for (int end = kept.size(); end > 0; end -= size) {
                List<Step> candidate = replace(kept, Math.max(0, end - size), end, List.of());
                kept = fails.test(candidate) ? candidate : kept;
            }
        }
        return kept;
    }

    private static List<Step> simplifyEach(List<Step> steps, Predicate<List<Step>> fails) {
        List<Step> kept = steps;
        for (int i = kept.size() - 1; i >= 0; i--) {
            List<Step> context = kept;
            int at = i;
            kept = replace(
                    kept, at, at + 1, simplify(kept.get(at), part -> fails.test(replace(context, at, at + 1, part))));
        }
        return kept;
    }

    private static List<Step> simplify(Step original, Predicate<List<Step>> fails) {
        Step step = original.killAtStore() > 0 && fails.test(List.of(original.withoutKill()))
                ? original.withoutKill()
                : original;
        if (step.meanwhile().isEmpty()) {
            return List.of(step);
        }
        int count = step.meanwhile().size();
        for (int place : new int[] {0, count}) { // the same steps, one after the other
            List<Step> unpaused = replace(step.meanwhile(), place, place, List.of(step.with(List.of())));
            if (fails.test(unpaused)) {
                return unpaused;
            }
        }
        return List.of(step.with(shrink(step.meanwhile(), others -> fails.test(List.of(step.with(others))))));
    }

    private static List<Step> replace(List<Step> steps, int from, int to, List<Step> others) {
        List<Step> result = new ArrayList<>(steps.subList(0, from));
        result.addAll(others);
        result.addAll(steps.subList(to, steps.size()));
        return result;
    }
}
