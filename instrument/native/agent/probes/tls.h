#pragma once

void forget_tls(void);
