// The standard loop: it schedules a callback by making a `Handle`, and runs it with `Context.run`.
#pragma once

void forget_handles(void);
