# The live commands' tests run private JACK servers, ALSA through its JACK plugin, and tmux.
APT_TEST += jackd2 libasound2-plugins tmux

LOOPBACK_MINUTES := 20

.PHONY: loopback

# `play` into `jam` into `listen` for a long time. It is not part of `make test`.
loopback: $(if $(filter target/release/%,$(BIPHASE)),build)
	@scripts/need-debian jackd2
	cli/tests/live/loopback.sh $(BIPHASE) $(LOOPBACK_MINUTES)
