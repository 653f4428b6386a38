"""Finding users' strategies, designs and consumers, and reporting their faults."""
