"""IATA SSIM chapter 7: schedules as records of 200 columns."""
