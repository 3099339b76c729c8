/** Memory and the operating system, behind {@link Platform}. Not API. */
@NullMarked
package io.stampring.internal.os;

import org.jspecify.annotations.NullMarked;
