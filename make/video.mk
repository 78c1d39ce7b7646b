# GStreamer's VBI parser checks the packets in v210 rows. A Python script loads it.
APT_TEST += libgstreamer-plugins-base1.0-0 python3
