"""What one trial is: its scenario, market, designs, strategies and engines."""
