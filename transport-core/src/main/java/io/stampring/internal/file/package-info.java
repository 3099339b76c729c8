/** What every kind of shared file needs: creation, validation, role locks and wake-ups. Not API. */
@NullMarked
package io.stampring.internal.file;

import org.jspecify.annotations.NullMarked;
