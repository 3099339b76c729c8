/** What {@code lag}, {@code info} and {@code ls} print. */
@NullMarked
package io.stampring.cli.internal.report;

import org.jspecify.annotations.NullMarked;
