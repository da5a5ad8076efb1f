"""The three designs (thesis, 4.5.2.2.1). Each maps (windows, samples, axes) to logits for every sample."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from har_core.research.learning import Dropout, Network
from har_core.research.sequence.settings import SequenceSettings

_DROPOUT = 0.3
_CONVLSTM_DROPOUT = 0.7
_L2 = 1e-5
_L1_ACTIVITY = 1e-3


class _WeightDecayed(Network):
    def penalty(self) -> Tensor:
        return _L2 * torch.stack([each.square().sum() for each in self.parameters() if each.ndim > 1]).sum()


class BiLstm(_WeightDecayed):
    """One LSTM in each direction of time."""

    def __init__(self, settings: SequenceSettings, axes: int, classes: int) -> None:
        super().__init__()
        self.recurrent = _lstm(axes, settings.units, bidirectional=True)
        self.top = nn.Sequential(Dropout(_DROPOUT), nn.Linear(2 * settings.units, classes))

    def forward(self, windows: Tensor) -> Tensor:
        return self.top(self.recurrent(windows)[0])


class CnnLstm(_WeightDecayed):
    """A convolution across the axes of each sample alone, pooled and flattened; then an LSTM through time."""

    def __init__(self, settings: SequenceSettings, axes: int, classes: int) -> None:
        super().__init__()
        self.convolution = nn.Conv1d(1, settings.filters, 3, padding=1)
        self.dropout = Dropout(_DROPOUT)
        self.recurrent = _lstm((axes + 1) // 2 * settings.filters, settings.units)
        self.top = nn.Sequential(
            nn.Linear(settings.units, settings.units), nn.ReLU(), nn.Linear(settings.units, classes)
        )

    def forward(self, windows: Tensor) -> Tensor:
        # All samples as the rows of one picture, under a kernel one row high: much faster than one by one.
        picture = windows[:, None].contiguous(memory_format=torch.channels_last)
        kernel = self.convolution.weight[:, :, None].contiguous(memory_format=torch.channels_last)
        features = functional.conv2d(picture, kernel, self.convolution.bias, padding=(0, 1))
        pooled = functional.max_pool2d(features, (1, 2), ceil_mode=True).relu()
        return self.top(self.recurrent(self.dropout(pooled.permute(0, 2, 3, 1).flatten(2)))[0])


class ConvLstmLayer(nn.Module):
    """An LSTM whose input and recurrent transformations are convolutions over a frame of sensors by axes.

    On so small a frame a convolution is a small matrix with repeated entries. Writing it out lets
    PyTorch's own LSTM run the time steps, in place of a loop in Python.
    """

    def __init__(self, sensors: int, filters: int) -> None:
        super().__init__()
        self.frame = (sensors, 3)
        self.from_input = nn.Conv2d(1, 4 * filters, 3, padding=1, bias=False)
        self.from_state = nn.Conv2d(filters, 4 * filters, 3, padding=1, bias=False)
        self.bias = nn.Parameter(torch.tensor([0.0, 1.0, 0.0, 0.0]).repeat_interleave(filters))

    def forward(self, windows: Tensor) -> Tensor:
        bias = self.bias.repeat_interleave(windows.shape[2])
        weights = [self._matrix(self.from_input), self._matrix(self.from_state), bias, torch.zeros_like(bias)]
        blank = windows.new_zeros(1, len(windows), len(bias) // 4)
        return torch.lstm(windows, (blank, blank), weights, True, 1, 0.0, self.training, False, True)[0]

    def _matrix(self, convolution: nn.Conv2d) -> Tensor:
        shape = torch.Size((convolution.in_channels, *self.frame))
        return convolution(torch.eye(shape.numel()).view(-1, *shape)).flatten(1).T.contiguous().float()


class ConvLstm(Network):
    """A convolutional LSTM, 70% dropout and batch normalisation, with an L1 penalty on its activity."""

    def __init__(self, settings: SequenceSettings, axes: int, classes: int) -> None:
        super().__init__()
        self.recurrent = ConvLstmLayer(axes // 3, settings.filters)
        self.dropout = Dropout(_CONVLSTM_DROPOUT)
        self.norm = nn.BatchNorm1d(axes * settings.filters)
        self.top = nn.Linear(axes * settings.filters, classes)
        self._activity: Tensor | float = 0.0

    def forward(self, windows: Tensor) -> Tensor:
        features = self.norm(self.dropout(self.recurrent(windows)).flatten(0, 1))
        if self.training:
            self._activity = features.abs().mean()
        return self.top(features).unflatten(0, windows.shape[:2])

    def penalty(self) -> Tensor | float:
        return _L1_ACTIVITY * self._activity


def build(settings: SequenceSettings, axes: int, classes: int) -> Network:
    designs = {"bilstm": BiLstm, "cnn-lstm": CnnLstm, "convlstm": ConvLstm}
    return designs[settings.architecture](settings, axes, classes)


def _lstm(inputs: int, units: int, *, bidirectional: bool = False) -> nn.LSTM:
    """With its forget gates open at first, as in Keras, whose layers the thesis names."""
    lstm = nn.LSTM(inputs, units, batch_first=True, bidirectional=bidirectional)
    for name, bias in lstm.named_parameters():
        if name.startswith("bias_ih"):
            nn.init.ones_(bias[units : 2 * units])
    return lstm
